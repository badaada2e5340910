// x to the power y from the basic operations alone, which IEEE 754 fixes. `**` has other last digits from Node 24 on.
// The method and its constants are fdlibm's: 2^(y log2 x), with the logarithm held as a sum of two doubles.

const doubles = new Float64Array(1);
const words = new Int32Array(doubles.buffer);
const [LOW, HIGH] = [0, 1];

const EXPONENT_BIAS = 1023;
const EXPONENT_SHIFT = 20;
const FRACTION_MASK = 0xfffff;
const SMALLEST_NORMAL = 2.2250738585072014e-308;
/** The leading fraction bits of √(3/2) and of √3. */
const [SQRT_THREE_HALVES, SQRT_THREE] = [0x3988e, 0xbb67a];

const LOG2_THREE_HALVES = { head: 0.5849624872207642, tail: 1.350039202129749e-8 };
const TWO_THIRDS_LOG2_E = { whole: 0.9617966939259756, head: 0.9617967009544373, tail: -7.028461650952758e-9 };
const LOG2_E = { head: 1.4426950216293335, tail: 1.9259629911266175e-8 };
const LN_2 = { head: 0.6931471824645996, tail: -1.904654299957768e-9 };

/** The series of (3/2) ln((1 + s) / (1 - s)) after its second term, as a polynomial in z = s². */
function logSeries(z: number): number {
  const last = 0.272728123808534 + z * (0.23066074577556175 + z * 0.20697501780033842);
  return 0.5999999999999946 + z * (0.4285714285785502 + z * (0.33333332981837743 + z * last));
}

/** The series of r (e^r + 1) / (e^r - 1) after its first term, as a polynomial in z = r². */
function expSeries(z: number): number {
  const last = 6.613756321437934e-5 + z * (-1.6533902205465252e-6 + z * 4.1381367970572385e-8);
  return 0.16666666666666602 + z * (-2.7777777777015593e-3 + z * last);
}

function highWord(x: number): number {
  doubles[0] = x;
  return words[HIGH];
}

function fromHighWord(word: number): number {
  words[HIGH] = word;
  words[LOW] = 0;
  return doubles[0];
}

/** The leading 21 bits, so that a product of two heads is exact. */
function headOf(x: number): number {
  return fromHighWord(highWord(x));
}

function powerOfTwo(exponent: number): number {
  return fromHighWord((exponent + EXPONENT_BIAS) << EXPONENT_SHIFT);
}

/** The head and the tail of the last logarithm. Returning a pair would allocate in a hot loop. */
const logarithm = new Float64Array(2);

function setLog2(x: number): void {
  const isSubnormal = x < SMALLEST_NORMAL;
  const scaled = isSubnormal ? x * 2 ** 53 : x;
  const fraction = highWord(scaled) & FRACTION_MASK;
  const carry = fraction >= SQRT_THREE ? 1 : 0;
  const exponent = (highWord(scaled) >> EXPONENT_SHIFT) - EXPONENT_BIAS + carry - (isSubnormal ? 53 : 0);
  const mantissaWord = fraction | ((EXPONENT_BIAS - carry) << EXPONENT_SHIFT);
  doubles[0] = scaled;
  words[HIGH] = mantissaWord;
  const mantissa = doubles[0];

  // The series is in s = (mantissa - centre) / (mantissa + centre), about a centre of 1 or 1.5.
  const isNearOne = fraction <= SQRT_THREE_HALVES || carry === 1;
  const centre = isNearOne ? 1 : 1.5;
  const difference = mantissa - centre;
  const reciprocal = 1 / (mantissa + centre);
  const s = difference * reciprocal;
  const sHead = headOf(s);
  const sumHead = fromHighWord(((mantissaWord >> 1) | 0x20000000) + (isNearOne ? 0x80000 : 0xc0000));
  const sumTail = mantissa - (sumHead - centre);
  const sTail = reciprocal * (difference - sHead * sumHead - sHead * sumTail);

  const square = s * s;
  const rest = square * square * logSeries(square) + sTail * (sHead + s);
  const seriesHead = headOf(3 + sHead * sHead + rest);
  const seriesTail = rest - (seriesHead - 3 - sHead * sHead);
  const major = sHead * seriesHead;
  const minor = sTail * seriesHead + seriesTail * s;
  const productHead = headOf(major + minor);
  const productTail = minor - (productHead - major);

  const centreHead = isNearOne ? 0 : LOG2_THREE_HALVES.head;
  const centreTail = isNearOne ? 0 : LOG2_THREE_HALVES.tail;
  const head = TWO_THIRDS_LOG2_E.head * productHead;
  const tail = TWO_THIRDS_LOG2_E.tail * productHead + productTail * TWO_THIRDS_LOG2_E.whole + centreTail;
  logarithm[0] = headOf(head + tail + centreHead + exponent);
  logarithm[1] = tail - (logarithm[0] - exponent - centreHead - head);
}

/** For an x within 2^-20 of 1. */
function setLog2NearOne(x: number): void {
  const t = x - 1;
  const rest = t * t * (0.5 - t * (1 / 3 - t * 0.25));
  const head = LOG2_E.head * t;
  const tail = t * LOG2_E.tail - rest * Math.LOG2E;
  logarithm[0] = headOf(head + tail);
  logarithm[1] = tail - (logarithm[0] - head);
}

/** 2^(head + tail). */
function exp2(head: number, tail: number): number {
  const sum = head + tail;
  if (sum > 1025) return Number.POSITIVE_INFINITY;
  if (sum < -1076) return 0;
  const size = Math.abs(headOf(sum));
  const whole = size > 0.5 ? Math.sign(sum) * Math.floor(size + 0.5) : 0;
  const remainder = head - whole;
  const remainderHead = headOf(tail + remainder);
  const major = remainderHead * LN_2.head;
  const minor = (tail - (remainderHead - remainder)) * Math.LN2 + remainderHead * LN_2.tail;
  const r = major + minor;
  const rTail = minor - (r - major);
  const c = r - r * r * expSeries(r * r);
  // fdlibm subtracts the tail after it divides. This order is Node 20's, whose digits saved outputs have.
  const result = 1 - ((r * c) / (c - 2 - (rTail + r * rTail)) - r);
  // In two steps, as 2^whole itself may be out of range.
  const half = whole >> 1;
  return result * powerOfTwo(half) * powerOfTwo(whole - half);
}

function powOfMagnitude(x: number, y: number): number {
  if (x === 1) return Number.isFinite(y) ? 1 : Number.NaN;
  const isHugePower = Math.abs(headOf(y)) > 2 ** 31;
  const isExtreme = x === 0 || x === Number.POSITIVE_INFINITY || Math.abs(y) > 2 ** 64;
  if (isExtreme || (isHugePower && Math.abs(headOf(x) - 1) > 2 ** -21)) {
    return x > 1 === y > 0 ? Number.POSITIVE_INFINITY : 0;
  }
  if (isHugePower) setLog2NearOne(x);
  else setLog2(x);
  const yHead = headOf(y);
  return exp2(yHead * logarithm[0], (y - yHead) * logarithm[0] + y * logarithm[1]);
}

/** `x ** y` as Node 20 computes it. */
export function pow(x: number, y: number): number {
  if (y === 0) return 1;
  if (Number.isNaN(x) || Number.isNaN(y)) return Number.NaN;
  if (y === 1) return x;
  if (y === -1) return 1 / x;
  if (y === 2) return x * x;
  if (y === 0.5 && x > 0) return Math.sqrt(x);
  const magnitude = powOfMagnitude(Math.abs(x), y);
  if (x > 0 || Object.is(x, 0)) return magnitude;
  if (Math.abs(y % 2) === 1) return -magnitude;
  const isComplex = x < 0 && Number.isFinite(x) && Number.isFinite(y) && !Number.isInteger(y);
  return isComplex ? Number.NaN : magnitude;
}
