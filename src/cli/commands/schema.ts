// `featmill schema`: prints the JSON Schema of a spec.
import type { Command } from 'commander';
import { jsonText } from '../../pipeline/model/json-text.ts';
import { specSchema } from '../../pipeline/spec/json-schema.ts';
import { print } from '../display/print.ts';
import { withExamples } from '../help.ts';

export function define(command: Command): void {
  withExamples(command, 'schema > featmill.schema.json');
  command.action(() => print(jsonText(specSchema())));
}
