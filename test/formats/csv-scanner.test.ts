import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { completeRecordsLength, scanCsv } from '../../src/formats/csv/scanner.ts';
import { splitIntoChunks } from '../../src/formats/io/chunks.ts';

const PIECES = ['a', '12', ',', ';', '"', '\n', '\r\n', '\r', ' ', 'é', '😀', '\\', 'x'.repeat(70)];
const cell = fc.array(fc.constantFrom(...PIECES), { maxLength: 5 }).map((pieces) => pieces.join(''));
const tables = fc.integer({ min: 2, max: 6 }).chain((width) => {
  return fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 30 });
});
const styles = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t'),
  record_delimiter: fc.constantFrom('\n', '\r\n', '\r'),
  escape: fc.constantFrom('"', '\\'),
  quoted: fc.boolean(),
  eof: fc.boolean(),
});

function written(table, style) {
  const text = stringify(table, { ...style, quoted_match: /[\r\n\\"]/ });
  const names = table[0].map((_, at) => `c${at}`);
  const escapes = style.escape === '"' ? 'double' : 'backslash';
  return { text, dialect: { names, delimiter: style.delimiter, escape: escapes, keepsBlankEnd: true } };
}

function scanned(text, dialect) {
  const { length, columns, lineCount } = scanCsv(text, dialect);
  const cellAt = ({ bytes, starts, ends }, row) => Buffer.from(bytes.subarray(starts[row], ends[row])).toString();
  return {
    lineCount,
    rows: Array.from({ length }, (_, row) => [...columns.values()].map((cells) => cellAt(cells, row))),
  };
}

test('the scanner finds the cells that csv-parse finds', () => {
  const property = fc.property(tables, styles, (table, style) => {
    const { text, dialect } = written(table, style);
    const { delimiter, record_delimiter } = style;
    expect(scanned(Buffer.from(text), dialect).rows).toEqual(
      parse(text, { delimiter, record_delimiter, escape: style.escape }),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('the size of a chunk changes neither the cells nor the count of lines', async () => {
  const property = fc.asyncProperty(tables, styles, fc.integer({ min: 1, max: 90 }), async (table, style, size) => {
    const { text, dialect } = written(table, style);
    async function* blocks() {
      for (const byte of Buffer.from(text)) yield Uint8Array.of(byte);
    }
    const pieced = { lineCount: 0, rows: [] };
    for await (const chunk of splitIntoChunks(
      blocks(),
      (bytes) => completeRecordsLength(bytes, dialect),
      false,
      size,
    )) {
      const { lineCount, rows } = scanned(chunk, dialect);
      pieced.lineCount += lineCount;
      pieced.rows.push(...rows);
    }
    expect(pieced).toEqual(scanned(Buffer.from(text), dialect));
  });
  await fc.assert(property, { seed: 2, numRuns: 200 });
});

test('runs of blanks and comment lines leave the cells as they were written, at any size of chunk', async () => {
  const blanks = fc.constantFrom(' ', '\t', '   ', ' \t ');
  const comment = fc.constantFrom('', '', '#\n', '# a "b\r\n', '#"\n#,\r');
  const layout = fc.record({ gap: blanks, indent: fc.constantFrom('', '  '), comment, isAligned: fc.boolean() });
  const property = fc.asyncProperty(tables, layout, fc.integer({ min: 1, max: 90 }), async (table, style, size) => {
    const quoted = (text) => (/^\w+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`);
    const [indent, gap] = style.isAligned ? [style.indent, style.gap] : ['', ','];
    const text = table.map((row) => `${style.comment}${indent}${row.map(quoted).join(gap)}${indent}\n`).join('');
    const names = table[0].map((_, at) => `c${at}`);
    const delimiter = style.isAligned ? 'whitespace' : ',';
    const dialect = { names, delimiter, escape: 'double', comment: '#', keepsBlankEnd: true };
    const rows = [];
    for await (const chunk of splitIntoChunks(
      [Buffer.from(text)],
      (bytes) => completeRecordsLength(bytes, dialect),
      false,
      size,
    )) {
      rows.push(...scanned(chunk, dialect).rows);
    }
    expect(rows).toEqual(table);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});
