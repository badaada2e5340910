import fc from 'fast-check';
import murmur from 'murmurhash3js-revisited';
import { expect, test } from 'vitest';
import { ByteSink, doubleText } from '../../src/formats/io/byte-sink.ts';
import { murmur3Bytes } from '../../src/math/murmur3.ts';
import { NumberForm, NumberParser } from '../../src/table/parse-number.ts';

test('the hash of a range of bytes is that of murmurhash3js-revisited', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 40 }), fc.nat(5), fc.nat(), (bytes, skipped, seed) => {
    const start = Math.min(skipped, bytes.length);
    expect(murmur3Bytes(bytes, start, bytes.length, seed) >>> 0).toBe(murmur.x86.hash32(bytes.subarray(start), seed));
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});

test('a number is parsed to the double that Number gives', () => {
  const parser = new NumberParser();
  const property = fc.property(fc.stringMatching(/^[+-]?(\d{1,20}|\d{0,12}\.\d{1,20})([eE][+-]?\d{1,3})?$/), (text) => {
    expect(parser.parse(Buffer.from(text), 0, text.length)).not.toBe(NumberForm.None);
    expect(parser.value).toBe(Number(text));
  });
  fc.assert(property, { seed: 6, numRuns: 5000 });
});

test('a double is printed with the shortest digits that read back, also when it comes from the cache', () => {
  const values = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer(),
    fc.integer().map((whole) => whole / 100),
  );
  const property = fc.property(values, (value) => {
    const sink = new ByteSink();
    sink.double(value);
    sink.double(value);
    expect(Buffer.from(sink.finish()).toString()).toBe(doubleText(value).repeat(2));
    expect(doubleText(value)).toMatch(/[.e]/);
    expect(Number(doubleText(value))).toBe(value);
  });
  fc.assert(property, { seed: 7, numRuns: 5000 });
});
