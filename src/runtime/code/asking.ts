// A closure that is made often has no stamp. It starts with
//
//   if (first === void 0 && $omp.ompcAsking) return describe;
//
// so the runtime can call it to learn what a stamp would say. Calling any other function would run the program's code,
// so its text is checked first, loosely enough to survive minifiers and coverage counters.

const MARK = '.ompcAsking';
const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;
const NAMES = String.raw`[\p{ID_Continue}$\s,]*`;
/** The head of a function with plain parameters, and then nothing that could open another function. */
const OWN_START = new RegExp(String.raw`^${NAMES}(?:\(${NAMES}\)\s*)?(?:=>\s*\{?|\{)[^{>]*$`, 'u');

const { toString } = Function.prototype;

export const question = { open: false };

/** What the function answers, or undefined if it is not one that can be asked. */
export function ask(target: () => unknown): unknown {
  const text = toString.call(target);
  const mark = text.indexOf(MARK);
  if (mark < 0 || !OWN_START.test(text.slice(0, mark).replace(COMMENTS, ''))) return undefined;
  question.open = true;
  try {
    return target();
  } finally {
    question.open = false;
  }
}
