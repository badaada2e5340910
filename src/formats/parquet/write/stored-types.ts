// Writes the schema element of a type kept from the input, with the field ids of parquet.thrift.
import type { LogicalType } from 'hyparquet';
import { ConvertedTypes, EdgeInterpolationAlgorithms, ParquetTypes } from 'hyparquet/src/constants.js';
import type { StoredType } from '../types.ts';
import { Byte, type Struct, struct } from './thrift.ts';

const UNIT_IDS = { MILLIS: 1, MICROS: 2, NANOS: 3 };
const PARAMETERLESS_IDS: Record<string, number> = {
  STRING: 1,
  ENUM: 4,
  DATE: 6,
  NULL: 11,
  JSON: 12,
  BSON: 13,
  UUID: 14,
  FLOAT16: 15,
};

function logicalStruct(logical: LogicalType): Struct | undefined {
  switch (logical.type) {
    case 'DECIMAL':
      return struct({ 5: struct({ 1: logical.scale, 2: logical.precision }) });
    case 'TIME':
    case 'TIMESTAMP': {
      const unit = struct({ [UNIT_IDS[logical.unit]]: struct({}) });
      return struct({ [logical.type === 'TIME' ? 7 : 8]: struct({ 1: logical.isAdjustedToUTC, 2: unit }) });
    }
    case 'INTEGER':
      return struct({ 10: struct({ 1: new Byte(logical.bitWidth), 2: logical.isSigned }) });
    case 'GEOMETRY':
      return struct({ 17: struct({ 1: logical.crs }) });
    case 'GEOGRAPHY': {
      const algorithm = logical.algorithm && EdgeInterpolationAlgorithms.indexOf(logical.algorithm);
      return struct({ 18: struct({ 1: logical.crs, 2: algorithm }) });
    }
    default: {
      const id = PARAMETERLESS_IDS[logical.type];
      return id === undefined ? undefined : struct({ [id]: struct({}) });
    }
  }
}

export function physicalTypeId({ type }: StoredType): number {
  return ParquetTypes.indexOf(type as (typeof ParquetTypes)[number]);
}

export function storedElement(stored: StoredType, name: string, repetition: number): Struct {
  return struct({
    1: physicalTypeId(stored),
    2: stored.type_length,
    3: repetition,
    4: name,
    6: stored.converted_type && ConvertedTypes.indexOf(stored.converted_type),
    7: stored.scale,
    8: stored.precision,
    10: stored.logical_type && logicalStruct(stored.logical_type),
  });
}
