// Runs the checker of check.html on pairs of texts. Usage: node run.mjs check.html <cases.json
// Each case is [ballots, certificate] in base 64. A null certificate asks only for the reading.
import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";

const html = readFileSync(process.argv[2], "utf8");
const [, script] = /<script id="checker">(.*?)<\/script>/s.exec(html) ?? [];
const { check, decode, readElection, Refusal } = runInThisContext(
  `${script}; ({ check, decode, readElection, Refusal })`,
);

/** @param {[string, string | null]} files */
function outcome([ballots, certificate]) {
  const bytes = Buffer.from(ballots, "base64");
  try {
    if (certificate === null) {
      const election = readElection(decode(bytes));
      return { names: election.names, ballots: [...election.ballots.values()] };
    }
    const { election, winners } = check(bytes, Buffer.from(certificate, "base64"));
    return { winners: winners?.map((/** @type {number} */ c) => election.names[c]) ?? null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { reason } = /** @type {{reason: (string | {fromFile: string})[]}} */ (error);
    return { refused: reason.map((part) => (typeof part === "string" ? part : part.fromFile)).join("") };
  }
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(outcome)));
