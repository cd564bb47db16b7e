// Finds the `annolint` program. It is tried before the language client sees it, since the client would report a failure
// in several messages of its own.

import { execFile } from "node:child_process";
import { chmod } from "node:fs/promises";
import { homedir } from "node:os";
import { promisify } from "node:util";

/** A command that works, or else what to tell the user. */
export type Program = { command: string } | { problem: string };

const PATIENCE_MS = 30_000;

async function works(command: string, folder: string | undefined): Promise<boolean> {
  try {
    const { stdout } = await promisify(execFile)(command, ["--version"], { cwd: folder, timeout: PATIENCE_MS });
    return stdout.startsWith("annolint ");
  } catch {
    return false;
  }
}

/** `chosen` is the user's setting, `packaged` the program in the extension, and `folder` where relative paths start. */
export async function findProgram(chosen: string, packaged: string, folder: string | undefined): Promise<Program> {
  if (chosen) {
    // Windows copies a path with quotes around it.
    const command = chosen.replace(/^"(.*)"$/, "$1").replace(/^~(?=[/\\])/, () => homedir());
    const problem = `There is no annolint program at "${chosen}". Choose the program, or clear the setting annolint.path.`;
    return (await works(command, folder)) ? { command } : { problem };
  }
  // A package that was made on Windows does not say that the file may be run.
  await chmod(packaged, 0o755).catch(() => undefined);
  // Windows looks in the current folder before PATH, and a corpus must not be able to supply the program.
  for (const command of [packaged, "annolint"]) {
    if (await works(command, undefined)) {
      return { command };
    }
  }
  return {
    problem:
      "Your files are not being checked, because the annolint program was not found. " +
      "Install the extension's package for this kind of computer, or choose the program if you have it.",
  };
}
