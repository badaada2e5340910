// Installs pyspark into a folder of its own, and runs a master and two workers on loopback while the tests do.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const VENV = fileURLToPath(new URL('../../.venv-spark', import.meta.url));
const REQUIREMENTS = fileURLToPath(new URL('requirements.txt', import.meta.url));
const OLD_SPARK = 'pyspark==3.5.6';
const OLD_SPARK_FOLDER = join(VENV, 'spark-3.5');
const LOOPBACK = '127.0.0.1';
const LONGEST_START_MS = 300_000;
/** These JVMs are short-lived, and share two cores. */
const QUICK_JVM = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';

function install() {
  const stamp = join(VENV, 'installed.txt');
  const wanted = readFileSync(REQUIREMENTS, 'utf8');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  execFileSync('python3', ['-m', 'venv', '--clear', VENV], { stdio: 'inherit' });
  execFileSync(join(VENV, 'bin/pip'), ['install', '--quiet', '-r', REQUIREMENTS], { stdio: 'inherit' });
  writeFileSync(stamp, wanted);
}

/** Beside the other, whose Python and numpy it uses. */
function installOldSpark() {
  const stamp = join(OLD_SPARK_FOLDER, 'installed.txt');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === OLD_SPARK) return;
  rmSync(OLD_SPARK_FOLDER, { recursive: true, force: true });
  const args = ['install', '--quiet', '--no-deps', '--no-compile', '--target', OLD_SPARK_FOLDER, OLD_SPARK];
  execFileSync(join(VENV, 'bin/pip'), args, { stdio: 'inherit' });
  writeFileSync(stamp, OLD_SPARK);
}

/** Nothing of another Spark on this machine may reach the tests. */
function environmentIn(folder) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(PY)?SPARK_|^HADOOP_|^YARN_/.test(name));
  const settings = {
    'spark.ui.enabled': false,
    'spark.driver.host': LOOPBACK,
    'spark.driver.extraJavaOptions': QUICK_JVM,
    'spark.executor.extraJavaOptions': QUICK_JVM,
    'spark.master.rest.enabled': false,
    'spark.sql.shuffle.partitions': 4,
    'spark.scheduler.minRegisteredResourcesRatio': 1,
    'spark.scheduler.maxRegisteredResourcesWaitingTime': '300s',
    'spark.worker.timeout': 600,
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key} ${value}\n`);
  writeFileSync(join(folder, 'spark-defaults.conf'), lines.join(''));
  return {
    ...Object.fromEntries(inherited),
    PATH: join(VENV, 'bin') + delimiter + process.env.PATH,
    PYSPARK_PYTHON: join(VENV, 'bin/python'),
    SPARK_CONF_DIR: folder,
    SPARK_LOCAL_DIRS: folder,
    SPARK_LOCAL_IP: LOOPBACK,
    SPARK_DAEMON_JAVA_OPTS: QUICK_JVM,
  };
}

export default async function setUp({ provide }) {
  install();
  installOldSpark();
  const folder = mkdtempSync(join(tmpdir(), 'featmill-cluster-'));
  const env = environmentIn(folder);
  const daemons = [];
  const logPath = join(folder, 'daemons.log');
  const log = openSync(logPath, 'a');
  const isRunning = (daemon) => daemon.exitCode === null && daemon.signalCode === null;

  function start(name, ...args) {
    const onLoopback = ['--host', LOOPBACK, '--port', '0', '--webui-port', '0'];
    const options = { env, cwd: folder, stdio: ['ignore', log, log] };
    daemons.push(spawn('spark-class', [`org.apache.spark.deploy.${name}`, ...onLoopback, ...args], options));
  }

  async function awaitInLog(pattern) {
    const deadline = Date.now() + LONGEST_START_MS;
    while (Date.now() < deadline && daemons.every(isRunning)) {
      const found = pattern.exec(readFileSync(logPath, 'utf8'));
      if (found) return found;
      await sleep(200);
    }
    throw new Error(`the cluster did not start; it needs Java 17 or later\n${readFileSync(logPath, 'utf8')}`);
  }

  async function stop() {
    const running = daemons.filter(isRunning);
    for (const daemon of running) daemon.kill();
    await Promise.all(running.map((daemon) => once(daemon, 'exit')));
    rmSync(folder, { recursive: true, force: true });
  }

  process.once('exit', () => {
    for (const daemon of daemons) daemon.kill();
  });
  try {
    start('master.Master');
    const [, master] = await awaitInLog(/Starting Spark master at (spark:\/\/\S+)[\s\S]*elected leader/);
    const workFolders = ['work1', 'work2'].map((name) => join(folder, name));
    for (const work of workFolders)
      start('worker.Worker', '--cores', '1', '--memory', '1g', '--work-dir', work, master);
    await awaitInLog(/Successfully registered[\s\S]*Successfully registered/);
    provide('cluster', { env, master, workFolders, oldSparkHome: join(OLD_SPARK_FOLDER, 'pyspark') });
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
