import type { Field } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';

/** Gives each output column a name that no other has. Letter case does not tell names apart, as in Spark. */
export class UniqueNames {
  private readonly taken = new Set<string>();
  private readonly lastSuffix = new Map<string, number>();

  /** With `isSafe`, names keep to letters, digits and `_`. */
  constructor(private readonly isSafe: boolean) {}

  /** A column keeps its own name if it can. */
  reserve(name: string): string | undefined {
    if (this.spelling(name) !== name) return undefined;
    this.taken.add(name.toLowerCase());
    return name;
  }

  /** The first of the candidates that is free, or else the last with a number. */
  claim(...candidates: string[]): string {
    const spellings = candidates.map((candidate) => this.spelling(candidate));
    const stem = spellings[spellings.length - 1];
    let name = spellings.find((spelling) => !this.taken.has(spelling.toLowerCase())) ?? stem;
    while (this.taken.has(name.toLowerCase())) {
      const suffix = (this.lastSuffix.get(stem) ?? 1) + 1;
      this.lastSuffix.set(stem, suffix);
      name = `${stem}_${suffix}`;
    }
    this.taken.add(name.toLowerCase());
    return name;
  }

  claimSlot(vector: Field, index: number): string {
    const { name } = slotAt(vector, index);
    const qualified = `${vector.name}_${name ?? index}`;
    return name === undefined || name === '' || vector.valueSlots ? this.claim(qualified) : this.claim(name, qualified);
  }

  private spelling(name: string): string {
    if (!this.isSafe) return name;
    const withoutAccents = name.normalize('NFKD').replace(/\p{M}/gu, '');
    return withoutAccents.replace(/\W+/g, '_') || '_';
  }
}
