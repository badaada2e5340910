import { expect, test } from 'vitest';
import { fitAndApply, tableOf, valuesIn } from './in-memory.ts';

function byDefinition(signal) {
  const { length } = signal;
  return signal.map((_, frequency) => {
    const terms = signal.map((value, time) => value * Math.cos((Math.PI * (time + 0.5) * frequency) / length));
    return Math.sqrt((frequency === 0 ? 1 : 2) / length) * terms.reduce((sum, term) => sum + term);
  });
}

async function transform(signals, inverse) {
  const table = tableOf(
    { x: 'vector' },
    signals.map((signal) => [signal]),
  );
  return valuesIn(await fitAndApply({ type: 'DCT', inputCol: 'x', inverse }, table), 'x');
}

const signalOf = (length) => Array.from({ length }, (_, time) => Math.sin(time * time + length) + 0.25);
const largestError = (got, want) => want.reduce((most, value, at) => Math.max(most, Math.abs(got[at] - value)), 0);

test('every length agrees with the definition, both ways', async () => {
  const lengths = [...Array.from({ length: 130 }, (_, at) => at + 1), 255, 256, 257, 784, 1009];
  const signals = lengths.map(signalOf);
  const spectra = signals.map(byDefinition);
  const [forward, backward] = [await transform(signals, false), await transform(spectra, true)];
  for (const [at, length] of lengths.entries()) {
    expect(forward[at]).toHaveLength(length);
    expect(largestError(forward[at], spectra[at]), `length ${length}`).toBeLessThan(1e-11);
    expect(largestError(backward[at], signals[at]), `inverse, length ${length}`).toBeLessThan(1e-11);
  }
});

test('a pure tone of a large prime length lands in one slot', async () => {
  const [length, frequency] = [100_003, 4321];
  const tone = Array.from({ length }, (_, time) => Math.cos((Math.PI * (time + 0.5) * frequency) / length));
  const [spectrum] = await transform([tone], false);
  const expected = tone.map((_, slot) => (slot === frequency ? Math.sqrt(length / 2) : 0));
  expect(largestError(spectrum, expected)).toBeLessThan(1e-9);
});
