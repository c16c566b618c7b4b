// Numbers and names as the page writes them. Sentences about the data and the plans come from the server.

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const spaced = (name) => name.replaceAll("_", " ");

export const number = (value) =>
  value.toLocaleString("en", value >= 10 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 });

export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;

export const sizes = ({ people, facilities, visits }) =>
  `${counted(people, "person", "people")}, ${counted(facilities, "place")} and ${counted(visits, "visit")}`;
