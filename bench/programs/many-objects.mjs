// The time and memory of one region that reads and writes every object of an array.
//
//   node many-objects.mjs objects

class Account {
  constructor(id) {
    this.owner = `owner ${id}`;
    this.balance = id % 1000;
    this.rate = 1 + (id % 5);
  }
}

function payInterest(accounts) {
  // omp parallel for
  for (const account of accounts) account.balance += account.balance * account.rate;
}

const open = (count) => Array.from({ length: count }, (_, id) => new Account(id));

payInterest(open(1000));
const before = process.memoryUsage.rss() / 2 ** 20;
const accounts = open(Number(process.argv[2]));

const start = performance.now();
payInterest(accounts);
const elapsed = performance.now() - start;
const peak = process.resourceUsage().maxRSS / 2 ** 10;

console.log(accounts.reduce((total, account) => total + account.balance, 0));
console.error(`kernel: ${elapsed.toFixed(2)} ms\npeak: ${peak.toFixed(1)} MB\nadded: ${(peak - before).toFixed(1)} MB`);
