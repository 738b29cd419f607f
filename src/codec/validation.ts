import { requireValid, type StandardSchema, type Verdict } from "../schema/standard-schema.js";
import { type Task, userCode } from "../storage/tasks/task.js";

export { requireValid, type StandardSchema, type Verdict };

export function* validate(schema: StandardSchema | undefined, value: unknown): Task<void> {
  if (schema) requireValid(yield* userCode("validate", () => schema["~standard"].validate(value)), value);
}
