import { bodyText } from "../../message/message";
import { remembered } from "../../message/remembered";
import { withPlainCharacters } from "../../text/disguise/characters";
import { firmNamedBy, isDomainOf } from "./brands";
import { areKin, brandOf, domainOf, isFreeMail } from "./domains";
import { addressIn, type Facts } from "./facts";

/** A sign that few wanted mails show, and that needs no language. It is a feature only where it holds. */
export interface Warning {
  name: string;
  holds(facts: Facts): boolean;
}

const warning = (name: string, holds: Warning["holds"]): Warning => ({ name, holds });

/** Endings that cost next to nothing, and are mostly thrown away after one campaign. */
const CHEAP_ENDING =
  /\.(?:top|xyz|shop|store|site|online|click|icu|cfd|sbs|cyou|buzz|fun|lat|live|quest|beauty|hair|skin|makeup|pics|mom|lol|monster|rest|bond|autos|boats|homes|space|website|vip|win|bid|loan|work|best|today|pw|tk|ml|ga|cf|gq|su|(?:my|biz|web)\.id|(?:za|sa|ru)\.com)$/;
/** Where anybody can put up a page or a redirection in a minute, beyond those that an older sign knows. */
const THROWAWAY_HOST =
  /^(?:glitch\.me|ead\.me|qrco\.de|lnkd\.in|tiny\.cc|v\.gd|u\.to|clck\.ru|linktr\.ee|telegra\.ph|page\.link|appspot\.com|cloudfunctions\.net|on\.aws|onrender\.com|replit\.(?:app|dev)|repl\.co|ngrok(?:-free)?\.(?:io|app)|trycloudflare\.com|webflow\.io|square\.site|godaddysites\.com|000webhostapp\.com|surge\.sh|fleek\.co|w3s\.link|cloudflare-ipfs\.com|digitaloceanspaces\.com|linodeobjects\.com|backblazeb2\.com|ddns\.net|hopto\.org|dynv6\.net|mybluehost\.me|secureserver\.net)$/;
const LURE =
  /[!$€£%\u2600-\u27bf\ud83c-\ud83e]|^[\s_*#.-]|[_*#]$|congrat|winner|reward|bonus|urgent|warning|final notice|payment|gewinn|gutschein|gratis|gl[uü]ckwunsch|gefeliciteerd|parab[eé]ns|f[eé]licitations|casino/i;
const RISKY_FILE = /\.(?:[sx]?html?|svg|exe|scr|js|vbs|bat|cmd|lnk|iso|img|rar|r\d\d|z|7z|ace|arj|cab|docm|xlsm|one)$/i;
const LETTER_TRICK = /look-alike|styled|invisible|stacked/;
/** Shorter than this, a body is no more than "see attached". */
const BARE_BODY = 80;
const FEW_WORDS = 25;

const isUnsayable = remembered((name) =>
  /[b-df-hj-np-tv-xz]{5}|^[^aeiouy]{5,}$|q[^u\d]\D*q/.test(name.replace(/s?ch|[stp]h|ck|ng|ght/g, "a")),
);
const isCheap = remembered((domain) => CHEAP_ENDING.test(domain));
const isThrowaway = remembered((domain) => THROWAWAY_HOST.test(domain));
const isLure = remembered((name) => LURE.test(name));

/** People put their employer in brackets, and a list or a service adds "via" and its own name. */
const firmInName = remembered((name) => {
  const plain = withPlainCharacters(name, []).normalize("NFKD").toLowerCase();
  if (/\bvia\b/.test(plain)) return null;
  const words = plain.replace(/\(.*|\S+@\S+|['\u2019]|[\u0300-\u036f]/g, "").match(/[a-z\d]+/g);
  return (words && firmNamedBy(words.slice(0, 8))) ?? null;
});

const firmInDomain = remembered((domain) => {
  const words = domain.split(".", 1)[0].split("-");
  const firm = words.length > 1 ? firmNamedBy(words) : undefined;
  return firm !== undefined && !isDomainOf(firm, domain);
});

function hasDisguisedHeading({ cleaner, message, sender }: Facts): boolean {
  if (cleaner.disguises.length === 0) return false;
  const found: string[] = [];
  withPlainCharacters(`${sender.name}\n${message.subject.slice(0, 300)}`, found);
  return found.some((disguise) => LETTER_TRICK.test(disguise));
}

function borrowsFamousName({ sender, field }: Facts): boolean {
  const firm = firmInName(sender.name);
  return firm !== null && !isDomainOf(firm, sender.domain) && field("in-reply-to") === "";
}

function showsAnotherDomain({ sender }: Facts): boolean {
  const shown = sender.name.includes("@") && /@((?:[a-z\d-]{1,63}\.){1,8}[a-z]{2,20})/i.exec(sender.name)?.[1];
  return !!shown && !areKin(domainOf(shown), sender.domain) && !/\bvia\b/.test(sender.name);
}

function posesAsRecipientsDomain({ sender, field }: Facts): boolean {
  const domain = sender.name.includes(".") && addressIn(field("to"))?.domain;
  return !!domain && !areKin(domain, sender.domain) && sender.name.toLowerCase().includes(domain);
}

/** A server may write one header for each check. */
function isUnvouched({ message, field }: Facts): boolean {
  if (!field("authentication-results").includes("spf=")) return false;
  return !message.headers.some(
    ({ name, value }) => name === "authentication-results" && /(?:spf|dkim)=pass/.test(value),
  );
}

function hasRecipientInLink({ message, field, sender }: Facts): boolean {
  const recipient = message.anchors.length > 0 && message.anchors.length <= 4 && addressIn(field("to"));
  if (!recipient) return false;
  const address = `${recipient.local}@${recipient.host}`;
  return message.anchors.some(
    ({ target }) => target.endsWith(address) && target.startsWith("http") && !target.includes(sender.domain),
  );
}

const isBare = ({ message }: Facts): boolean =>
  message.text.length - message.attachedLength < 10 * BARE_BODY && bodyText(message).trim().length < BARE_BODY;

// Stored models know a warning by its place in this list, and depend on what it answers.
export const WARNINGS: Warning[] = [
  warning("the subject or the sender's name mixes alphabets, or has disguised letters", hasDisguisedHeading),
  warning("the sender's name is a lure", ({ sender }) => isLure(sender.name)),
  warning("a famous firm's name comes from a stranger's domain", borrowsFamousName),
  warning("the sender's name shows an address at another domain", showsAnotherDomain),
  warning("a stranger goes by the name of the recipient's domain", posesAsRecipientsDomain),
  warning("the sender's domain has a throwaway ending", ({ sender }) => isCheap(sender.domain)),
  warning("the sender's domain is no word that one could say", ({ brand }) => isUnsayable(brand)),
  warning(
    "the sender's address is malformed",
    ({ sender }) => sender.name.endsWith(",") || /[^\p{L}\d.-]/u.test(sender.host),
  ),
  warning("the server found nothing that vouches for the sender", isUnvouched),
  warning("a link goes to a domain with a throwaway ending", ({ allTargets }) => allTargets.some(isCheap)),
  warning("a link goes to a throwaway page or redirection", ({ allTargets }) => allTargets.some(isThrowaway)),
  warning(
    "every link goes to a domain that nobody could say",
    ({ allTargets }) => allTargets.length > 0 && allTargets.every((domain) => isUnsayable(brandOf(domain))),
  ),
  warning(
    "a domain has a famous firm's name in it, but is not the firm's",
    ({ sender, allTargets }) =>
      firmInDomain(sender.domain) || (allTargets.length <= 4 && allTargets.some(firmInDomain)),
  ),
  warning("a link to a stranger's site carries the recipient's address", hasRecipientInLink),
  warning(
    "all that it says is in an attachment",
    (facts) => facts.message.attachments.length > 0 && isBare(facts) && facts.field("in-reply-to") === "",
  ),
  warning("an attachment is a web page, a program or an unusual archive", ({ message }) =>
    message.attachments.some(({ name }) => RISKY_FILE.test(name)),
  ),
  warning(
    "it is a picture and a link, with hardly any words",
    ({ message, cleaner, allTargets }) =>
      message.images > 0 && allTargets.length > 0 && cleaner.tokens.count < FEW_WORDS,
  ),
  warning(
    "an office's name comes from a free mailbox",
    ({ sender }) =>
      isFreeMail(sender.domain) &&
      /\b(?:support|team|desk|billing|service|bank|office|admin|security|dept)\b/i.test(sender.name),
  ),
  warning("a link is hidden in a QR code", ({ message }) => message.hasQrLink),
];
