/** Ends the command with a status and no message, once it has printed its result. */
export class ExitStatus extends Error {
  constructor(readonly status: number) {
    super(`the command ended with status ${status}`);
  }
}
