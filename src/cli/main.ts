// The `ompc` command.
import { Failure, printDiagnostic } from '../plugin/failure.js';
import { execute } from './commands.js';

try {
  await execute(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  printDiagnostic(error.message);
  process.exitCode = error.status;
}
