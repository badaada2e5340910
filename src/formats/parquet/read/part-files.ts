// Opens the input's Parquet files and reads their footers. Of a Delta Lake table, only the files in its log are opened.
import { resolve } from 'node:path';
import { counted, DataError, printable } from '../../../errors.ts';
import type { Field } from '../../../table/schema.ts';
import type { InputFile } from '../../format.ts';
import type { DeltaFolder } from '../../io/folders.ts';
import type { OpenedFile } from '../../io/input-files.ts';
import { type Footer, FooterReader } from './footer.ts';

export interface PartFile {
  readonly name: string;
  readonly path: string;
  /** Its position among the inputs. */
  readonly position: number;
  /** The columns that have one value for the whole file. */
  readonly partitions: InputFile['partitions'];
  readonly footer: Footer;
  /** The columns of the Delta Lake table that the file belongs to. */
  readonly tableFields?: readonly Field[];
}

type Input = InputFile & Pick<OpenedFile, 'delta'>;
type Notify = (message: string) => void;

const NO_ROWS: Footer = { columns: [], groups: [], rounded: new Set(), arrowFields: new Map() };

async function openPart(input: InputFile, position: number, footers: FooterReader): Promise<PartFile> {
  const path = await input.seekablePath();
  return { name: input.name, path, position, partitions: input.partitions, footer: footers.read(path, input.name) };
}

/** A file that was written before a column was added has nulls in it. */
function asTablePart(part: PartFile, tableFields: readonly Field[], values: InputFile['partitions']): PartFile {
  const storedNames = new Set(tableFields.map(({ name }) => name).filter((name) => !values.has(name)));
  const columns = part.footer.columns.filter(({ name }) => storedNames.has(name));
  const partitions = new Map(tableFields.map(({ name }) => [name, values.get(name) ?? null]));
  for (const { name } of columns) partitions.delete(name);
  return { ...part, partitions, tableFields, footer: { ...part.footer, columns } };
}

async function openDeltaParts(inputs: readonly Input[], delta: DeltaFolder, notify: Notify): Promise<PartFile[]> {
  const { readDeltaTable } = await import('../delta/table.ts');
  const { version, fields, files } = await readDeltaTable(delta);
  const unread = new Set(files.keys());
  const parts: PartFile[] = [];
  const footers = new FooterReader();
  let skipped = 0;
  for (const [position, input] of inputs.entries()) {
    if (input.delta !== delta) continue;
    const values = files.get(resolve(input.name));
    unread.delete(resolve(input.name));
    if (values)
      parts.push(
        asTablePart(await openPart(input, position, footers), fields, new Map([...input.partitions, ...values])),
      );
    else skipped++;
  }
  for (const path of unread) {
    throw new DataError(`${printable(path)}: the table's file is hidden or not named .parquet`, 'rewrite the table');
  }
  const rest = skipped > 0 ? `, which skips ${counted(skipped, 'file')} of the folder` : '';
  notify(`${delta.folder}: read as a Delta Lake table at version ${version}${rest}`);
  if (parts.length > 0) return parts;
  const position = inputs.findIndex((input) => input.delta === delta);
  const empty = { name: delta.folder, path: delta.folder, position, partitions: new Map(), footer: NO_ROWS };
  return [asTablePart(empty, fields, new Map())];
}

export async function openPartFiles(inputs: readonly Input[], notify: Notify): Promise<PartFile[]> {
  const parts: PartFile[][] = [];
  const footers = new FooterReader();
  for (const [position, input] of inputs.entries()) {
    if (!input.delta) parts.push([await openPart(input, position, footers)]);
    else if (input.delta !== inputs[position - 1]?.delta) parts.push(await openDeltaParts(inputs, input.delta, notify));
  }
  return parts.flat();
}
