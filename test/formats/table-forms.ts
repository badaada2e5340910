// One table, written in each form that featmill reads.
import { gzipSync } from 'node:zlib';
import crc32 from 'crc-32';
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';

/** `amount` counts eighths, which every number type holds exactly. `grade` is a label, and counts tenths. */
export const COLUMNS = ['amount', 'count', 'grade', 'city', 'day', 'flag', 'part'];

const grouped = (text, mark) => text.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, mark));
const withComma = (text) => text.replace('.', ',');

const NUMBER_STYLES = {
  plain: { flags: [], write: (text) => text },
  thousands: { flags: ['--decimal', 'point'], write: (text) => grouped(text, ',') },
  comma: { flags: ['--decimal', 'comma'], write: withComma },
  'comma and thousands': { flags: ['--decimal', 'comma'], write: (text) => grouped(withComma(text), '.') },
};
const DATE_STYLES = {
  iso: { flags: [], write: (parts) => parts.join('-') },
  dmy: { flags: ['--date-order', 'dmy'], write: ([year, month, day]) => `${day}/${month}/${year}` },
  mdy: { flags: ['--date-order', 'mdy'], write: ([year, month, day]) => `${+month}/${+day}/${year.slice(2)}` },
};

function cellText(row, column, { numbers, dates }) {
  const value = row[column];
  if (value === null) return 'NA';
  if (column === 'day') return DATE_STYLES[dates].write(value.split('-'));
  if (typeof value !== 'number') return String(value);
  return NUMBER_STYLES[numbers].write(column === 'grade' ? value.toFixed(1) : String(value));
}

function delimited(rows, columns, style) {
  const { delimiter, encoding, lineBreak, hasComments } = style;
  const quoted = (text) => (text.includes(delimiter[0]) ? `"${text}"` : text);
  const cells = rows.map((row) => columns.map((column) => quoted(cellText(row, column, style))));
  const lines = [columns, ...cells].map((row) => row.join(delimiter));
  const comments = hasComments ? ['# A table', '# of some rows'] : [];
  return iconv.encode([...comments, ...lines, ''].join(lineBreak), encoding);
}

function json(rows, columns, { isArray, dates }) {
  const value = (row, column) => (column === 'day' ? cellText(row, column, { dates }) : row[column]);
  const objects = rows.map((row) => Object.fromEntries(columns.map((column) => [column, value(row, column)])));
  return Buffer.from(isArray ? JSON.stringify(objects, null, 2) : objects.map((row) => JSON.stringify(row)).join('\n'));
}

const PARQUET_TYPES = {
  double: { element: { type: 'DOUBLE' } },
  float: { element: { type: 'FLOAT' } },
  decimal: { element: { type: 'INT64', converted_type: 'DECIMAL', precision: 12, scale: 3 } },
  int32: { element: { type: 'INT32' } },
  int64: { element: { type: 'INT64' }, convert: BigInt },
  string: { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' } },
  date: { element: { type: 'INT32', converted_type: 'DATE' }, convert: (day) => new Date(day) },
  boolean: { element: { type: 'BOOLEAN' } },
};

function parquet(rows, columns, { fractions, wholes, codec }) {
  const types = { amount: fractions, grade: fractions, count: wholes, day: 'date', flag: 'boolean' };
  const typeOf = (name) => PARQUET_TYPES[types[name] ?? 'string'];
  const elements = columns.map((name) => ({ name, repetition_type: 'OPTIONAL', ...typeOf(name).element }));
  const columnData = columns.map((name) => {
    const { convert = (value) => value } = typeOf(name);
    return { name, data: rows.map((row) => (row[name] === null ? null : convert(row[name]))) };
  });
  const schema = [{ name: 'root', num_children: columns.length }, ...elements];
  return Buffer.from(parquetWriteBuffer({ columnData, schema, codec }));
}

function littleEndian(...fields) {
  const parts = fields.map(([value, length]) => {
    const part = Buffer.alloc(length);
    part.writeUIntLE(value >>> 0, 0, length);
    return part;
  });
  return Buffer.concat(parts);
}

/** One frame of one block that is stored as it is. */
function zstd(bytes) {
  const header = littleEndian([0xfd2fb528, 4], [0xa0, 1], [bytes.length, 4], [(bytes.length << 3) | 1, 3]);
  return Buffer.concat([header, bytes]);
}

/** One member that is stored as it is. */
function zip(bytes, name) {
  const sizes = [
    [crc32.buf(bytes), 4],
    [bytes.length, 4],
    [bytes.length, 4],
    [name.length, 2],
    [0, 2],
  ];
  const shared = littleEndian([20, 2], [0, 2], [0, 2], [0, 4], ...sizes);
  const local = Buffer.concat([littleEndian([0x04034b50, 4]), shared, Buffer.from(name), bytes]);
  const start = littleEndian([0x02014b50, 4], [20, 2]);
  const directory = Buffer.concat([start, shared, Buffer.alloc(14), Buffer.from(name)]);
  const end = littleEndian([0x06054b50, 4], [0, 4], [1, 2], [1, 2], [directory.length, 4], [local.length, 4], [0, 2]);
  return Buffer.concat([local, directory, end]);
}

const COMPRESSIONS = { '': (bytes) => bytes, '.gz': (bytes) => gzipSync(bytes), '.zst': zstd, '.zip': zip };
const WRITERS = { csv: delimited, json, parquet };

/** A form that `random`, which gives numbers from 0 up to 1, picks. */
export function randomForm(random) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const format = pick(['csv', 'csv', 'json', 'parquet']);
  const styles = {
    csv: () => ({
      delimiter: pick([',', ';', '\t', '|', '   ']),
      encoding: pick(['utf-8', 'utf-16', 'windows-1251']),
      lineBreak: pick(['\n', '\r\n']),
      hasComments: pick([false, false, true]),
      numbers: pick(Object.keys(NUMBER_STYLES)),
      dates: pick(Object.keys(DATE_STYLES)),
    }),
    json: () => ({ isArray: pick([false, true]), dates: pick(Object.keys(DATE_STYLES)) }),
    parquet: () => ({
      fractions: pick(['double', 'float', 'decimal']),
      wholes: pick(['int32', 'int64', 'double']),
      codec: pick(['UNCOMPRESSED', 'SNAPPY']),
    }),
  };
  const isPartitioned = pick([false, false, true]);
  const compression = format === 'parquet' ? '' : pick(Object.keys(COMPRESSIONS));
  return { format, isPartitioned, compression, ...styles[format]() };
}

/** What a user would have to say, since a small file in this form may not show it. */
export function flagsOf({ delimiter, encoding, numbers, dates }) {
  return [
    ...(delimiter === '   ' ? ['--delimiter', 'whitespace'] : []),
    ...(encoding === 'windows-1251' ? ['--encoding', encoding] : []),
    ...(NUMBER_STYLES[numbers]?.flags ?? []),
    ...(DATE_STYLES[dates]?.flags ?? []),
  ];
}

/** The files by their paths in a folder. The rows must be in the order of their parts. */
export function filesOf(rows, form) {
  const name = `table.${form.format}`;
  const write = (some, columns) => COMPRESSIONS[form.compression](WRITERS[form.format](some, columns, form), name);
  if (!form.isPartitioned) return { [name + form.compression]: write(rows, COLUMNS) };
  const parts = [...new Set(rows.map(({ part }) => part))].map((part) => {
    const own = rows.filter((row) => row.part === part);
    return [`part=${encodeURIComponent(part)}/${name}${form.compression}`, write(own, COLUMNS.slice(0, -1))];
  });
  return Object.fromEntries(parts);
}
