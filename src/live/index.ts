/** One value that a running program holds: it takes in what others write, and saves what the program changes. */
export { follow } from "./follow.js";
export { refresh, refreshSync } from "./refresh.js";
