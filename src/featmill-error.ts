/** A failure that the user can act on: `message` says where and what, `hint` what to try. */
export class FeatmillError extends Error {
  override readonly name: string = 'FeatmillError';
  /** The position, from 0, of the row at fault among those that were passed in. */
  row?: number;
  /** The column at fault. */
  column?: string;
  /** The number of the stage at fault, from 1. */
  stage?: number;

  constructor(
    /** The command's exit status: 1 for bad data or failed I/O, and 2 for a bad spec, model or option. */
    readonly exitCode: 1 | 2,
    message: string,
    public hint?: string,
  ) {
    super(message);
  }

  /** Puts a location (a file, a line, a stage) in front of the message. */
  at(location: string): this {
    this.message = `${location}: ${this.message}`;
    return this;
  }
}
