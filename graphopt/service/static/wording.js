// The page's names for options and objectives. Messages that name a flag or a field are given these instead.

const LABELS = {
  as_of: "Date of day 0",
  caps: "Allow limits on capacity",
  cases: "Known cases",
  categories: "Values by category",
  co_presence: "Correct for real overlap",
  columns: "Role",
  days: "Days counted",
  decide_by: "Decide together",
  decimal: "Decimal mark",
  doubling_days: "Doubling time",
  facilities: "Table of places",
  fill_missing: "Fill empty cells",
  force: "Go ahead despite this",
  from_date: "First day",
  header: "Column names",
  hold: "Hold for",
  in_codes: "Codes for an entry",
  isolate_above: "Isolate from",
  like: "Stay close to",
  max_burden: "Most hours lost",
  max_changes: "Most changes",
  model: "Model of contact",
  must_close: "Shut",
  no_closure: "Close nothing",
  no_isolation: "Isolate nobody",
  out_codes: "Codes for an exit",
  people: "Table of people",
  period: "Review every",
  protect: "Keep open",
  quarantine: "Quarantine households",
  r0: "R0",
  sections: "Class meetings",
  start_day: "Start on day",
  stay: "Longest stay",
  timezone: "Time zone",
  to_date: "Last day",
};
const KEYWORD_OF_FLAG = { column: "columns", from: "from_date", to: "to_date" };
const SETTING_OF_FLAG = { "no-co-presence": `“${LABELS.co_presence}: No”`, "co-presence": `“${LABELS.co_presence}: Yes”` };

// A quotation comes first in each pattern, because it may be the user's own text and must stay as it is.
const FLAG = /"[^"]*"|(?<![\w-])(?:(?:load|optimise) )?--([a-z][a-z0-9-]*)/g;
const FIELD = /"([a-z0-9_]+)"(: (?:true|false|"[^"]*"|\{[^}]*\}|[\d.]+))?|"[^"]*"/g;
const PAPER = /--model paper\b/g;
const PART_OF_MODEL = /--[a-z-]+ ([^,.]+), as --model realistic does/g;

export const OBJECTIVES = {
  total: "One day’s risk, in total",
  infections: "Infections",
  admissions: "Hospital admissions",
  deaths: "Deaths",
  peak: "The peak of the outbreak",
  l2: "One day’s risk, favouring the worst-off",
  max: "One day’s risk of the worst-off person",
};

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const spaced = (name) => name.replaceAll("_", " ");

export const labelOf = (keyword) => LABELS[keyword] ?? capitalised(spaced(keyword));

export const number = (value) =>
  value.toLocaleString("en", value >= 10 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 });

export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;

export const sizes = ({ people, facilities, visits }) =>
  `${counted(people, "person", "people")}, ${counted(facilities, "place")} and ${counted(visits, "visit")}`;

/** Return one of graphopt's sentences, with the page's name for each flag. */
export function plain(sentence) {
  return sentence
    .replace(PART_OF_MODEL, "The realistic model of contact $1")
    .replace(PAPER, "the paper’s model")
    .replace(FLAG, (whole, flag) => (flag ? (SETTING_OF_FLAG[flag] ?? `“${labelOf(KEYWORD_OF_FLAG[flag] ?? flag.replaceAll("-", "_"))}”`) : whole));
}

/** Return an error's message, with the page's name for each field of the API. */
export function plainError({ message, field }) {
  const reworded = message.replace(FIELD, (whole, name, value) => {
    const isField = name && (value || name === field || (name.includes("_") && name in LABELS));
    if (!isField) return whole;
    const example = !value || value === ": true" ? "" : ` (${value.slice(2).replace(/[{}"]/g, "")})`;
    return `“${labelOf(name)}”${example}`;
  });
  return plain(reworded);
}
