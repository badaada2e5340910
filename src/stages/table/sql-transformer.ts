import { mapping, text } from '../../codecs.ts';
import { beyondSpark, optional, type ParamsOf, required } from '../kit/params.ts';
import type { TableStage } from '../kit/stage.ts';

const params = {
  statement: required(text, 'One SELECT query in Spark SQL, in which __THIS__ is the input.'),
  functions: beyondSpark(optional(mapping(text), 'Your own functions by name, such as "(kg, m) -> kg / (m * m)".')),
};

export const sqlTransformer: TableStage & { readonly name: 'SQLTransformer' } = {
  kind: 'table',
  name: 'SQLTransformer',
  summary: 'Make a new table with a query in Spark SQL.',
  example: {
    data: 'item,price,qty\npen,1.5,4\nink,12.0,0\npad,3.25,2\n',
    params: { statement: 'SELECT *, price * qty AS total FROM __THIS__ WHERE qty > 0' },
  },
  params,
  async plan(given, schema) {
    const { statement, functions } = given as ParamsOf<typeof params>;
    const { planStatement } = await import('../../sql/plan.ts');
    const { xxhashLoaded } = await import('../../sql/udfs/xxhash64.ts');
    await xxhashLoaded;
    return planStatement(statement, functions, schema);
  },
};
