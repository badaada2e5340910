// Converts between Parquet's nested types and a field's `sqlType`, such as `struct<a:int,b:map<string,long>>`.
import { escapedName, innerTypeTexts, unescapedName } from '../../table/member-names.ts';
import type { ColumnType, LeafType } from '../parquet/types.ts';

/** Undefined for a type with a part that SQL cannot read from JSON text. */
export function sqlTypeOf(columnType: ColumnType): string | undefined {
  const wrapped = (name: string, parts: readonly (string | undefined)[]): string | undefined =>
    parts.length === 0 || parts.includes(undefined) ? undefined : `${name}<${parts.join(',')}>`;
  switch (columnType.kind) {
    case 'leaf':
      return columnType.type === 'json' || columnType.stored ? undefined : columnType.type;
    case 'list':
      return wrapped('array', [sqlTypeOf(columnType.item)]);
    case 'map':
      return columnType.key.kind === 'leaf'
        ? wrapped('map', [columnType.key, columnType.value].map(sqlTypeOf))
        : undefined;
    case 'struct': {
      const members = columnType.members.map((member) => {
        const type = sqlTypeOf(member.columnType);
        return type && `${escapedName(member.name)}:${type}`;
      });
      return wrapped('struct', members);
    }
    case 'vector':
      return undefined;
  }
}

export function columnTypeOfSql(type: string): ColumnType {
  if (!type.endsWith('>')) return { kind: 'leaf', type: type as LeafType };
  const parts = innerTypeTexts(type);
  if (type.startsWith('array<')) return { kind: 'list', item: columnTypeOfSql(parts[0]) };
  if (type.startsWith('map<')) return { kind: 'map', key: columnTypeOfSql(parts[0]), value: columnTypeOfSql(parts[1]) };
  const members = parts.map((part) => {
    const colon = part.indexOf(':');
    return { name: unescapedName(part.slice(0, colon)), columnType: columnTypeOfSql(part.slice(colon + 1)) };
  });
  return { kind: 'struct', members };
}
