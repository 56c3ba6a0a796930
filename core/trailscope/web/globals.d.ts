// What the scripts get from outside this folder. deck.gl and Plotly are loaded as plain scripts, without types.

// biome-ignore lint/suspicious/noExplicitAny: the one name for whatever belongs to deck.gl or Plotly
type Foreign = any;

declare var deck: Foreign;
declare var Plotly: Foreign;

/** What Streamlit hands to a component each time that its data changes. */
interface ComponentCall {
  data: Uint8Array<ArrayBuffer>;
  parentElement: HTMLElement | ShadowRoot;
  setStateValue(name: string, value: unknown): void;
  setTriggerValue(name: string, value: unknown): void;
}

/** As `Legend` in Python. */
interface Legend {
  title: string;
  colours: string[];
  labels: string[];
  kind: string;
  widths?: number[];
}
