// Starts the Python program in `driver/` with spark-submit, and calls its methods one at a time over a socket.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { DataError } from '../../errors.ts';
import { scratchFolder, uniqueSuffix } from '../../formats/io/scratch.ts';
import { errorCode, ioError, tryIo } from '../../formats/io/system-errors.ts';
import { packageFile } from '../../package-files.ts';

export interface SubmitOptions {
  readonly master?: string;
  /** Each is `KEY=VALUE`. */
  readonly conf: readonly string[];
}

export const STAGING_PREFIX = 'featmill-staging-';
const STOPPING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const MAX_SOCKET_PATH = 103;
const MAX_CAUSE_LENGTH = 400;

function submitArguments({ master, conf }: SubmitOptions, socketPath: string): string[] {
  return [
    ...(master === undefined ? [] : ['--master', master]),
    ...['--deploy-mode', 'client', '--conf', 'spark.app.name=featmill'],
    ...conf.flatMap((setting) => ['--conf', setting]),
    packageFile('driver/featmill_driver.py'),
    socketPath,
  ];
}

/** The likeliest cause in the log, for a job that ended without a reply from the driver. */
function causeInLog(log: string): string | undefined {
  const lines = log.split('\n').filter((line) => /^\S/.test(line));
  const failure = lines.findLast((line) => /Error\b|ERROR|Exception\b/.test(line));
  return failure ?? lines.at(-1);
}

export class Driver {
  private readonly logPath = join(tmpdir(), `featmill-spark-${uniqueSuffix()}.log`);
  private keepsLog = false;
  private child: ChildProcess | undefined;
  private ended: Promise<unknown> = Promise.resolve();
  private socket: Socket | undefined;
  private replies: AsyncIterator<string> | undefined;

  /** Stops a driver that has not yet connected. A connected one stops and cleans up when its socket closes. */
  private readonly abandon = (): void => {
    if (!this.keepsLog) rmSync(this.logPath, { force: true });
    const { child } = this;
    if (this.socket || child?.pid === undefined) return;
    const isRunning = child.exitCode === null && !child.signalCode;
    if (isRunning) process.kill(-child.pid, 'SIGTERM');
  };

  private async submit(submission: SubmitOptions, socketPath: string): Promise<void> {
    const log = tryIo('write', this.logPath, () => openSync(this.logPath, 'wx', 0o600));
    for (const event of STOPPING_SIGNALS) process.prependListener(event, this.abandonOnce);
    process.once('exit', this.abandon);
    // In its own process group, Ctrl-C does not kill it while it removes its files.
    const child = spawn('spark-submit', submitArguments(submission, socketPath), {
      stdio: ['ignore', log, log],
      env: { ...process.env, PYTHONDONTWRITEBYTECODE: '1' },
      detached: true,
    });
    this.child = child;
    closeSync(log);
    try {
      await once(child, 'spawn');
      this.ended = once(child, 'exit');
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw ioError(error, 'run', 'spark-submit');
      const hint = "get one with pip install pyspark numpy, which needs Java 17, or put your cluster's own on the PATH";
      throw new DataError('--engine spark needs spark-submit, and there is none on the PATH', hint);
    }
  }

  /** A listener that stayed would keep the signal from ending the process. */
  private readonly abandonOnce = (): void => {
    this.stopWatching();
    this.abandon();
  };

  private stopWatching(): void {
    for (const event of STOPPING_SIGNALS) process.off(event, this.abandonOnce);
    process.off('exit', this.abandon);
  }

  async start(submission: SubmitOptions): Promise<void> {
    const socketPath = join(scratchFolder(), 'driver');
    if (Buffer.byteLength(socketPath) > MAX_SOCKET_PATH) {
      throw new DataError(`${socketPath} is too long a name for a socket`, 'set TMPDIR to a shorter path');
    }
    const server = createServer().listen(socketPath);
    try {
      await once(server, 'listening');
      const connected = once(server, 'connection').then(([socket]) => socket as Socket);
      await this.submit(submission, socketPath);
      this.socket = await Promise.race([connected, this.ended.then(() => undefined)]);
    } finally {
      server.close();
    }
    if (!this.socket) throw await this.unexplainedEnd();
    // A driver that is gone shows as the end of its replies.
    this.socket.on('error', () => {});
    this.replies = createInterface(this.socket)[Symbol.asyncIterator]();
  }

  private failure(cause: string): DataError {
    this.keepsLog = true;
    // When the cluster drops the job, the driver sees only that Spark has stopped.
    const killed = /Application has been killed\. Reason: (.*)/.exec(readFileSync(this.logPath, 'utf8'));
    const reason = killed?.[1] ?? cause;
    const plain = reason.replace(/^\[USER_RAISED_EXCEPTION\] |^VersionError: | SQLSTATE: .*/g, '');
    const hint = plain.includes(STAGING_PREFIX) ? 'give --staging a folder that the executors share; ' : '';
    return new DataError(`Spark failed: ${plain.slice(0, MAX_CAUSE_LENGTH)}`, `${hint}the full log is ${this.logPath}`);
  }

  private async unexplainedEnd(): Promise<DataError> {
    await this.ended;
    const status = this.child?.signalCode ?? `status ${this.child?.exitCode}`;
    return this.failure(causeInLog(readFileSync(this.logPath, 'utf8')) ?? `spark-submit ended with ${status}`);
  }

  /** `action` is a method of the driver's Job. */
  async call<Result = void>(action: string, parameters: object): Promise<Result> {
    this.socket?.write(`${JSON.stringify({ action, arguments: parameters })}\n`);
    const line = await Promise.race([this.replies?.next().catch(() => undefined), this.ended.then(() => undefined)]);
    if (!line || line.done) throw await this.unexplainedEnd();
    const { result, failure } = JSON.parse(line.value) as { result: Result; failure?: string };
    if (failure !== undefined) throw this.failure(failure);
    return result;
  }

  /** Returns once the job has left the cluster. */
  async close(): Promise<void> {
    this.socket?.end();
    await this.ended;
    this.abandonOnce();
  }
}
