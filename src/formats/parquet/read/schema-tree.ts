// Turns a file's flat list of schema elements into a tree, with the repetition and definition levels of each node.
import type { ParquetType, SchemaElement } from 'hyparquet';
import { DataError } from '../../../errors.ts';
import { LIMITS } from '../../../limits.ts';
import { isNumeric, itemType } from '../../../table/schema.ts';
import { storedTypeOf } from '../stored-columns.ts';
import { type ColumnType, type LeafType, type StoredType, toDataType } from '../types.ts';
import { check } from './errors.ts';
import { type LogicalType, logicalTypeOf } from './logical-types.ts';

export interface Levels {
  /** The number of lists that enclose the node. */
  readonly repetitionLevel: number;
  /** The lowest definition level at which the node has an item, which may be null. */
  readonly slotLevel: number;
  /** The lowest definition level at which the item is not null. */
  readonly definitionLevel: number;
}

export interface LeafNode extends Levels {
  readonly kind: 'leaf';
  /** The index of its column chunk in each row group. */
  readonly position: number;
  readonly physical: ParquetType;
  readonly fixedLength: number;
  readonly logicalType: LogicalType;
  readonly type: LeafType;
  /** The file's own type, if it differs from the one that featmill would write for `type`. */
  readonly stored?: StoredType;
}

export interface StructNode extends Levels {
  readonly kind: 'struct' | 'vector';
  readonly members: readonly NamedNode[];
}

/** A map's item is a struct of its key and its value. */
export interface ListNode extends Levels {
  readonly kind: 'list' | 'map';
  readonly item: SchemaNode;
}

export type SchemaNode = LeafNode | StructNode | ListNode;

export interface NamedNode {
  readonly name: string;
  readonly node: SchemaNode;
}

interface Tree {
  readonly element: SchemaElement;
  readonly children: readonly Tree[];
  readonly position: number;
}

/** Builds the tree with a depth limit, which hyparquet's own function lacks. */
function treeOf(elements: readonly SchemaElement[]): Tree {
  let next = 0;
  let leafCount = 0;
  const readSubtree = (depth: number): Tree => {
    // Each level of list takes two schema elements.
    if (depth > 2 * LIMITS.nesting + 1) {
      throw new DataError(
        `a column is nested deeper than the limit of ${LIMITS.nesting}`,
        'flatten it, or leave it out',
      );
    }
    check(next < elements.length, 'the schema ends early');
    const element = elements[next++];
    const children: Tree[] = [];
    while (children.length < (element.num_children ?? 0)) children.push(readSubtree(depth + 1));
    return { element, children, position: depth > 0 && children.length === 0 ? leafCount++ : -1 };
  };
  return readSubtree(0);
}

function isRepeated(tree: Tree): boolean {
  return tree.element.repetition_type === 'REPEATED';
}

function inside({ repetitionLevel, definitionLevel }: Levels): Levels {
  return { repetitionLevel: repetitionLevel + 1, slotLevel: definitionLevel + 1, definitionLevel: definitionLevel + 1 };
}

/**
 * Whether the repeated field is itself the element, as in legacy two-level lists. These are the backward-compatibility
 * rules of Parquet's LIST specification.
 */
function isItemItself(repeated: Tree, listName: string): boolean {
  const { children, element } = repeated;
  if (children.length !== 1 || isRepeated(children[0])) return true;
  return element.name === 'array' || element.name === `${listName}_tuple`;
}

function isVector(members: readonly NamedNode[]): boolean {
  if (members.map((member) => member.name).join() !== 'type,size,indices,values') return false;
  const types = members.map((member) => toDataType(columnTypeOf(member.node)));
  const numberTypes = [types[0], types[1], itemType(types[2]), itemType(types[3])];
  return numberTypes.every((type) => type !== undefined && isNumeric(type));
}

/** `levels` must already include the element's own repetition. */
function contentOf({ element, children, position }: Tree, levels: Levels): SchemaNode {
  if (children.length === 0) {
    check(element.type, `${element.name} has no type`);
    const fixedLength = element.type === 'INT96' ? 12 : (element.type_length ?? 0);
    const stored = storedTypeOf(element);
    return {
      kind: 'leaf',
      ...levels,
      position,
      physical: element.type,
      fixedLength,
      stored,
      ...logicalTypeOf(element),
    };
  }
  const annotation = element.logical_type?.type ?? element.converted_type;
  const isMap = annotation === 'MAP' || annotation === 'MAP_KEY_VALUE';
  const [first] = children;
  if ((annotation === 'LIST' || isMap) && children.length === 1 && isRepeated(first)) {
    const isItem = isMap ? first.children.length !== 1 : isItemItself(first, element.name);
    const item = isItem ? contentOf(first, inside(levels)) : nodeOf(first.children[0], inside(levels));
    return { kind: isMap && first.children.length === 2 ? 'map' : 'list', ...levels, item };
  }
  const members = children.map((child) => ({ name: child.element.name, node: nodeOf(child, levels) }));
  return { kind: isVector(members) ? 'vector' : 'struct', ...levels, members };
}

function nodeOf(tree: Tree, above: Levels): SchemaNode {
  if (isRepeated(tree)) return { kind: 'list', ...above, item: contentOf(tree, inside(above)) };
  const isOptional = tree.element.repetition_type !== 'REQUIRED';
  return contentOf(tree, { ...above, definitionLevel: above.definitionLevel + (isOptional ? 1 : 0) });
}

export function columnNodes(elements: readonly SchemaElement[]): NamedNode[] {
  const top = { repetitionLevel: 0, slotLevel: 0, definitionLevel: 0 };
  return treeOf(elements).children.map((tree) => ({ name: String(tree.element.name), node: nodeOf(tree, top) }));
}

export function columnTypeOf(node: SchemaNode): ColumnType {
  switch (node.kind) {
    case 'leaf':
      if (node.logicalType.kind === 'bytes') return { kind: 'leaf', type: node.type, stored: node.stored };
      return { kind: 'leaf', type: node.type };
    case 'vector':
      return { kind: 'vector' };
    case 'struct':
      return {
        kind: 'struct',
        members: node.members.map(({ name, node }) => ({ name, columnType: columnTypeOf(node) })),
      };
    case 'list':
      return { kind: 'list', item: columnTypeOf(node.item) };
    case 'map': {
      const [key, value] = (node.item as StructNode).members.map((member) => columnTypeOf(member.node));
      return { kind: 'map', key, value };
    }
  }
}

export function leafNodes(node: SchemaNode): LeafNode[] {
  if (node.kind === 'leaf') return [node];
  return 'item' in node ? leafNodes(node.item) : node.members.flatMap((member) => leafNodes(member.node));
}

/** The same tree, in which each leaf of a type that featmill lacks is decoded as its plain-encoded bytes. */
export function withStoredLeaves(node: SchemaNode): SchemaNode {
  if (node.kind === 'leaf') {
    return node.stored ? { ...node, type: 'binary', logicalType: { kind: 'bytes' } } : node;
  }
  if (node.kind === 'vector') return node;
  if ('item' in node) return { ...node, item: withStoredLeaves(node.item) };
  return { ...node, members: node.members.map(({ name, node }) => ({ name, node: withStoredLeaves(node) })) };
}

/** The same tree, with the types that `choose` gives to its leaves. */
export function withLeafTypes(node: SchemaNode, choose: (leaf: LeafNode) => LeafType): SchemaNode {
  if (node.kind === 'leaf') return { ...node, type: choose(node) };
  if ('item' in node) return { ...node, item: withLeafTypes(node.item, choose) };
  return { ...node, members: node.members.map(({ name, node }) => ({ name, node: withLeafTypes(node, choose) })) };
}
