// Reads the Arrow schema in a Parquet footer, the only record of durations and time zones. It is a FlatBuffers IPC
// message, with the field numbers of Arrow's Message.fbs and Schema.fbs. apache-arrow is not used, as it takes longer
// to load than most runs take.
import { LIMITS } from '../../../limits.ts';
import { TIME_UNITS, type TimeUnit } from '../../../table/schema.ts';

export const ARROW_SCHEMA_KEY = 'ARROW:schema';
export const CONTINUATION = -1;
export const ARROW_TYPES = {
  int: 2,
  floatingPoint: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  date: 8,
  timestamp: 10,
  list: 12,
  struct: 13,
  fixedSizeList: 16,
  map: 17,
  duration: 18,
  largeList: 21,
};

const LIST_TYPES = [ARROW_TYPES.list, ARROW_TYPES.fixedSizeList, ARROW_TYPES.largeList];
const UTC_ZONES = ['', 'UTC', 'Etc/UTC', '+00:00'];
const DEFAULT_DURATION_UNIT = TIME_UNITS.indexOf('ms');

export interface ArrowField {
  readonly name: string;
  /** Set for a duration, or a list of durations. */
  readonly timeUnit?: TimeUnit;
  /** Whether there is a duration in it, at any depth. */
  readonly hasDuration: boolean;
  /** Whether there is a time zone other than UTC in it, at any depth. */
  readonly hasTimeZone: boolean;
  readonly typeId: number;
  /** The IPC message and the offsets of the field's type and children in it, so that the writer can copy them. */
  readonly message: Uint8Array;
  readonly typeAt?: number;
  readonly childrenAt?: number;
}

class SchemaReader {
  /** A budget of fields. Offsets may share a target, so a small message could otherwise describe exponentially many. */
  private fieldsLeft: number;

  constructor(private readonly bytes: Buffer) {
    this.fieldsLeft = bytes.length / 4;
  }

  read(): ArrowField[] {
    const schema = this.reference(this.follow(0), 2);
    return schema === undefined ? [] : this.fields(this.reference(schema, 1), 0);
  }

  private follow(at: number): number {
    return at + this.bytes.readUInt32LE(at);
  }

  private slot(table: number, id: number): number | undefined {
    const vtable = table - this.bytes.readInt32LE(table);
    const entry = 4 + 2 * id;
    const offset = entry < this.bytes.readUInt16LE(vtable) ? this.bytes.readUInt16LE(vtable + entry) : 0;
    return offset === 0 ? undefined : table + offset;
  }

  private byte(table: number, id: number): number | undefined {
    const at = this.slot(table, id);
    return at === undefined ? undefined : this.bytes.readUInt8(at);
  }

  private reference(table: number, id: number): number | undefined {
    const at = this.slot(table, id);
    return at === undefined ? undefined : this.follow(at);
  }

  private string(table: number, id: number): string {
    const at = this.reference(table, id);
    return at === undefined ? '' : this.bytes.toString('utf8', at + 4, at + 4 + this.bytes.readUInt32LE(at));
  }

  private fields(vector: number | undefined, depth: number): ArrowField[] {
    if (vector === undefined) return [];
    const length = this.bytes.readUInt32LE(vector);
    this.fieldsLeft -= length;
    if (this.fieldsLeft < 0 || depth > 2 * LIMITS.nesting) throw new RangeError('the schema is too large');
    return Array.from({ length }, (_, index) => this.field(this.follow(vector + 4 + 4 * index), depth));
  }

  private field(table: number, depth: number): ArrowField {
    const typeId = this.byte(table, 2) ?? 0;
    const typeAt = this.reference(table, 3);
    const childrenAt = this.reference(table, 5);
    const children = this.fields(childrenAt, depth + 1);
    const isDuration = typeId === ARROW_TYPES.duration && typeAt !== undefined;
    const zone = typeId === ARROW_TYPES.timestamp && typeAt !== undefined ? this.string(typeAt, 1) : '';
    const itemUnit = LIST_TYPES.includes(typeId) ? children[0]?.timeUnit : undefined;
    return {
      name: this.string(table, 0),
      timeUnit: isDuration ? TIME_UNITS[this.byte(typeAt, 0) ?? DEFAULT_DURATION_UNIT] : itemUnit,
      hasDuration: isDuration || children.some((child) => child.hasDuration),
      hasTimeZone: !UTC_ZONES.includes(zone) || children.some((child) => child.hasTimeZone),
      typeId,
      message: this.bytes,
      typeAt,
      childrenAt,
    };
  }
}

/** The fields by name. The schema is optional metadata, so a malformed one is ignored. */
export function readArrowSchema(base64: string | undefined): Map<string, ArrowField> {
  if (base64 === undefined) return new Map();
  try {
    const bytes = Buffer.from(base64, 'base64');
    // Before Arrow 0.15 the length came first, with no continuation marker.
    const message = bytes.subarray(bytes.readInt32LE(0) === CONTINUATION ? 8 : 4);
    return new Map(new SchemaReader(message).read().map((field) => [field.name, field]));
  } catch (error) {
    if (error instanceof RangeError) return new Map();
    throw error;
  }
}
