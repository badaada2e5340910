// The output of a run on Spark: a folder of part files, which the executors write.
import { extname } from 'node:path';
import { chooseColumns, expandedColumns, planOutputColumns } from '../../engine/output/columns.ts';
import { UsageError } from '../../errors.ts';
import { OUTPUT_FORMATS, type OutputFormat } from '../../formats/format.ts';
import { isStandardOutput } from '../../formats/io/output-file.ts';
import { isUrl } from '../../formats/io/paths.ts';
import { formatOfPath, isGzipPath } from '../../formats/registry.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import type { Field, Schema } from '../../table/schema.ts';
import { OutputFolder } from '../output-folder.ts';
import { type Cluster, locationOf } from './cluster.ts';

const OWN_ENTRY = /^\.?(part-\d|_SUCCESS)/;

function formatFor(path: string, { format }: OutputSettings): OutputFormat {
  const name = path.replace(/\/+$/, '');
  const implied = format ?? formatOfPath(name);
  if (implied === undefined && extname(name) === '') return 'parquet';
  if (implied !== undefined && implied !== 'text') return implied;
  const hint = `give --to with one of ${OUTPUT_FORMATS.join(', ')}`;
  throw new UsageError(`${path}: the extension is not that of a format`, hint);
}

/** The values of `--vectors` that Spark's writer of each format can follow. */
const VECTOR_FORMS: Record<OutputFormat, readonly string[]> = {
  jsonl: ['list', 'dense', 'sparse'],
  csv: ['list', 'dense'],
  tsv: ['list', 'dense'],
  parquet: ['list'],
  libsvm: [],
  text: [],
};

/** The setting that Spark's writers cannot follow, if there is one. */
function unsupportedFlag(
  format: OutputFormat,
  { spreadsheetSafe, indexBase, vectors }: OutputSettings,
): string | undefined {
  if (spreadsheetSafe) return '--spreadsheet-safe';
  if (format === 'libsvm' && indexBase === 0) return 'LibSVM indices from 0';
  if (vectors === undefined || VECTOR_FORMS[format].includes(vectors)) return undefined;
  return `--vectors ${vectors} in ${format}`;
}

export class PartFiles {
  readonly path: string;
  private readonly format: OutputFormat;
  /** Undefined for a URL, where the driver removes the output of a failed run. */
  private readonly folder: OutputFolder | undefined;

  constructor(
    path: string | undefined,
    readonly settings: OutputSettings,
  ) {
    if (isStandardOutput(path)) {
      throw new UsageError('Spark writes a folder of parts, not standard output', 'name the folder with -o');
    }
    this.path = path;
    this.format = formatFor(path, settings);
    const flag = unsupportedFlag(this.format, settings);
    if (flag) throw new UsageError(`Spark cannot write ${flag}`, 'write Parquet, and convert that without --engine');
    this.folder = isUrl(path) ? undefined : new OutputFolder(path, (entry) => OWN_ENTRY.test(entry));
  }

  /** Throws if the selected columns do not exist, or do not suit the format. */
  check(schema: Schema, settings = this.settings): void {
    const chosen = chooseColumns(schema, this.format, settings);
    if (this.format === 'libsvm' && (chosen.length > 2 || chosen[1].type !== 'vector')) {
      throw new UsageError("Spark's LibSVM has one label, a vector and no qid", 'name the two with --select');
    }
  }

  private vectorForm({ sparse }: Field): 'list' | 'stored' {
    const { vectors = this.format === 'jsonl' && !sparse ? 'dense' : 'sparse' } = this.settings;
    return vectors === 'sparse' ? 'stored' : 'list';
  }

  private columnsOf(schema: Schema, settings: OutputSettings): object[] {
    const chosen = chooseColumns(schema, this.format, settings);
    const expanded = expandedColumns(chosen, settings);
    const { fields } = planOutputColumns(schema, this.format, settings);
    const sources = chosen.flatMap((field): object[] => {
      const { name: source, type, size = 0 } = field;
      if (!expanded.has(source)) return [{ source, type, size, form: this.vectorForm(field) }];
      return Array.from({ length: size }, (_, slot) => ({ source, type, slot }));
    });
    return sources.map((source, position) => ({ ...source, name: fields[position].name }));
  }

  /** Writes all but does not commit. Returns the number of rows. */
  write(cluster: Cluster, table: string, schema: Schema, settings = this.settings): Promise<number> {
    const { format, path } = this;
    const target = {
      path: locationOf(this.folder?.tempPath ?? path),
      format,
      columns: this.columnsOf(schema, settings),
      isGzipped: isGzipPath(path),
      delimiter: settings.delimiter ?? (format === 'tsv' ? '\t' : ','),
      hasHeader: settings.header ?? true,
    };
    return cluster.call('write', { table, target });
  }

  commit(): void {
    this.folder?.commit();
  }
}
