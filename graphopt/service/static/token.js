// The token. It arrives in the link's fragment, and is kept for as long as the tab is open.
// Tabs never share it: one browser may show an analyst's tab beside a view-only one.

const KEY = "graphopt token";
const IN_LINK = /[#?&]token=([^&]*)/;

export const token = () => sessionStorage.getItem(KEY);

/** Keep a token that was pasted, alone or within its link. */
export function keepToken(text) {
  const encoded = IN_LINK.exec(text)?.[1];
  sessionStorage.setItem(KEY, encoded === undefined ? text.trim() : decoded(encoded.trim()));
}

/** Move a token out of the address bar, and return whether there was one. `fallback` replaces a bare one. */
export function takeTokenFromAddress(fallback = "") {
  if (!IN_LINK.test(location.hash)) return false;
  keepToken(location.hash);
  const rest = location.hash.replace(/([#?&])token=[^&]*&?/, "$1").replace(/[#?&]$/, "");
  history.replaceState(null, "", location.pathname + (rest || fallback));
  return true;
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
