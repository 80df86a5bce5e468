// A whole array at once, which is much quicker than element by element if they are all of one type.
import type { Decoder, Encoder } from '../codec.js';
import type { Reader, Writer } from '../wire.js';
import { Content, element, put } from './subscripts.js';

/** Strings are joined in batches of about this length, so that the reader makes slices of one string and not copies. */
const BATCH = 1 << 20;

/** Growing a long array step by step copies it several times. Past the upper limit, V8 would make it a dictionary. */
const PRESIZED = { least: 1 << 12, most: 1 << 25 };

export function writeElements(out: Encoder, content: Content, array: unknown[]): void {
  out.count(array.length);
  if (content === Content.Integers) writeIntegers(out, array as number[]);
  else if (content === Content.Numbers) writeNumbers(out, array as number[]);
  else if (content === Content.Strings) writeStrings(out, array as string[]);
  else for (let at = 0; at < array.length; at++) out.value(element(array, at));
}

/** Fills an empty array. */
export function readElements(input: Decoder, content: Content, array: unknown[]): void {
  const { reader } = input;
  const length = reader.count();
  if (length > PRESIZED.least && length < PRESIZED.most) {
    // The first element settles the representation, so that the room is made only once.
    put(array, 0, content === Content.Integers ? 0 : content === Content.Numbers ? 0.5 : '');
    array.length = length;
  }
  if (content === Content.Integers) readIntegers(reader, array, length);
  else if (content === Content.Numbers) readNumbers(reader, array, length);
  else if (content === Content.Strings) readStrings(reader, array, length);
  else for (let at = 0; at < length; at++) put(array, at, input.value());
}

function writeIntegers(out: Writer, array: number[]): void {
  for (let at = 0; at < array.length; at++) out.int(array[at]!);
}

function readIntegers(reader: Reader, array: unknown[], length: number): void {
  for (let at = 0; at < length; at++) array[at] = reader.int();
}

function writeNumbers(out: Writer, array: number[]): void {
  for (let at = 0; at < array.length; at++) out.float(array[at]!);
}

function readNumbers(reader: Reader, array: unknown[], length: number): void {
  for (let at = 0; at < length; at++) array[at] = reader.float();
}

function writeStrings(out: Writer, array: string[]): void {
  for (let start = 0, end = 0; start < array.length; start = end) {
    let size = array[end++]!.length;
    for (; end < array.length && size + array[end]!.length < BATCH; end++) size += array[end]!.length;
    out.joined(array, start, end, size);
    out.count(end - start);
    for (let at = start; at < end; at++) out.count(array[at]!.length);
  }
}

function readStrings(reader: Reader, array: unknown[], length: number): void {
  for (let at = 0; at < length;) {
    const batch = reader.string();
    for (let left = reader.count(), from = 0; left > 0; left--)
      array[at++] = batch.slice(from, (from += reader.count()));
  }
}
