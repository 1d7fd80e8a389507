import { brandOf, isFreeMail } from "./domains";

/** Names that phishing borrows, written without spaces. After a colon come the firm's other names in domains. */
const FAMOUS = `microsoft:office,office365,azure,xbox,skype,linkedin,sharepoint office365:microsoft onedrive:microsoft
  sharepoint:microsoft google:youtube gmail:google icloud:apple itunes:apple appleid:apple amazon:aws,primevideo,audible
  primevideo:amazon netflix spotify disney:disneyplus paypal ebay facebook:meta,fb metabusiness:facebook,meta
  instagram:facebook whatsapp linkedin docusign dropbox wetransfer adobe:adobesign mcafee geeksquad:bestbuy cpanel ionos
  dhl:deutschepost fedex usps dpd postnl postnord royalmail evri correios correos colissimo:laposte chronopost inpost:paczkomaty
  posteitaliane:poste deutschepost:dhl coinbase binance metamask trustwallet trezor opensea bitvavo bitpanda kucoin
  wellsfargo bankofamerica:bofa americanexpress:aexp,amex amex:aexp,americanexpress citibank:citi capitalone mastercard
  hsbc barclays natwest santander bbva caixabank revolut klarna commerzbank postbank deutschebank:db comdirect dkb
  rabobank abnamro internationalcardservices:icscards bradesco itau:itauunibanco nubank bancodobrasil:bb livelo serasa:serasaexperian
  mercadopago:mercadolivre,mercadolibre mercadolivre:mercadolibre receitafederal:rfb,economia mijnoverheid:overheid
  belastingdienst digid hmrc walmart costco lowes homedepot samsclub kohls walgreens harborfreight acehardware
  tractorsupply marriott lidl aldi:aldisued,aldinord edeka rewe kaufland rossmann mediamarkt decathlon ikea adac anwb
  albertheijn:ah leroymerlin carrefour temu:temuemail shein telekom vodafone rakuten smbc:vpass mercari`;

/** Also people's names or ordinary words, so they count only where the rest of the name is an office's. */
const AMBIGUOUS = `apple meta outlook:microsoft chase norton:nortonlifelock,gen ledger ripple kraken exodus ups visa ing irs
  caixa ctt gls cvs aaa omaha:omahasteaks target hermes:myhermes,hermesworld kpn ziggo ics:icscards kvk elster`;
const OFFICE =
  /^(?:support|team|service|services|security|account|bank|online|alerts?|billing|wallet|live|rewards?|delivery|express|store|pay|com|inc|de|nl)$/;
/** What firms put around their name in the domains that they send from. */
const AFFIXES =
  /^(?:e|em|e?mail|my|info|news)(?=.{3})|(?:e?mails?|online|news(?:letter)?|communications?|shop|bank|group|support|ses|music)$/;
const LONGEST_NAME = 3;

function tableOf(list: string): Map<string, string[]> {
  return new Map(list.split(/\s+/).map((entry) => [entry.split(":")[0], entry.split(/[:,]/)]));
}

let tables: Record<"famous" | "ambiguous", Map<string, string[]>> | undefined;

/** The names in the domains of the famous firm that these words name, if they name one. */
export function firmNamedBy(words: string[]): string[] | undefined {
  tables ??= { famous: tableOf(FAMOUS), ambiguous: tableOf(AMBIGUOUS) };
  for (let first = 0; first < words.length; first++) {
    for (let last = first, joined = ""; last < Math.min(words.length, first + LONGEST_NAME); last++) {
      joined += words[last];
      const firm = tables.famous.get(joined);
      if (firm) return firm;
    }
  }
  return words.slice(1).every((word) => OFFICE.test(word)) ? tables.ambiguous.get(words[0]) : undefined;
}

export function isDomainOf(firm: string[], domain: string): boolean {
  const brand = brandOf(domain);
  const isNamed = firm.includes(brand) || firm.includes(brand.replace(AFFIXES, ""));
  return (isNamed && !isFreeMail(domain)) || /(?:^|\.)gov(?:\.[a-z]{2})?$/.test(domain);
}
