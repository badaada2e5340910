// Reads the fields of a page's header that its values need, by the field numbers of parquet.thrift.
import type { Encoding, PageType } from 'hyparquet';
import { Encodings, PageTypes } from 'hyparquet/src/constants.js';
import type { CompactReader } from './compact-reader.ts';

/** One shape serves every kind of page. A size or a count that the header lacks is -1. */
export class PageHeader {
  type: PageType | undefined;
  size = -1;
  storedSize = -1;
  checksum: number | undefined;
  /** A dictionary's values, or a data page's entries. */
  count = -1;
  encoding: Encoding | undefined;
  /** These two are of version 1. */
  definitionEncoding: Encoding | undefined;
  repetitionEncoding: Encoding | undefined;
  /** These three are of version 2. */
  definitionBytes = -1;
  repetitionBytes = -1;
  areValuesCompressed = true;
}

function readVersion1(reader: CompactReader, header: PageHeader): void {
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    if (id === 1) header.count = reader.integer();
    else if (id === 2) header.encoding = Encodings[reader.integer()];
    else if (id === 3) header.definitionEncoding = Encodings[reader.integer()];
    else if (id === 4) header.repetitionEncoding = Encodings[reader.integer()];
    else reader.skip();
  }
}

function readVersion2(reader: CompactReader, header: PageHeader): void {
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    if (id === 1) header.count = reader.integer();
    else if (id === 4) header.encoding = Encodings[reader.integer()];
    else if (id === 5) header.definitionBytes = reader.integer();
    else if (id === 6) header.repetitionBytes = reader.integer();
    else if (id === 7) header.areValuesCompressed = reader.boolean();
    else reader.skip();
  }
}

function readDictionary(reader: CompactReader, header: PageHeader): void {
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    if (id === 1) header.count = reader.integer();
    else reader.skip();
  }
}

export function readPageHeader(reader: CompactReader): PageHeader {
  const header = new PageHeader();
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    if (id === 1) header.type = PageTypes[reader.integer()];
    else if (id === 2) header.size = reader.integer();
    else if (id === 3) header.storedSize = reader.integer();
    else if (id === 4) header.checksum = reader.integer();
    else if (id === 5 && header.type === 'DATA_PAGE') readVersion1(reader, header);
    else if (id === 7 && header.type === 'DICTIONARY_PAGE') readDictionary(reader, header);
    else if (id === 8 && header.type === 'DATA_PAGE_V2') readVersion2(reader, header);
    else reader.skip();
  }
  return header;
}
