// The stream's events; see docs/monitor.md.

interface Update {
  source: string;
  rate: number;
  finished: boolean;
  controls?: LinkControls;
  directions: DirectionUpdate[];
}

interface LinkControls {
  settings: Record<string, string | number | boolean>;
  choices: Record<string, string[]>;
}

interface DirectionUpdate {
  name: string;
  live: boolean;
  snr_db: number | null;
  evm_db: number | null;
  ber: number | null;
  frame_loss: number | null;
  goodput_bps: number | null;
  cfo_hz: number | null;
  theory?: number;
  theory_kind?: string;
  csi_age_s?: number;
  clipped: number;
  overruns: number;
  frame?: { code: string; constellations: Constellation[]; channel: Channel };
  samples?: { spectra_db: number[][]; full_scale: number };
}

interface Constellation {
  name: string;
  note: string;
  axes: [string, string];
  points: number[];
  ideal: number[];
}

interface Channel {
  note: string;
  frequency_hz: number[];
  paths_db: number[][];
  combined_db: number[][];
}

// The page's own.

interface Axis {
  label: string;
  min: number;
  max: number;
  log?: boolean;
}

interface Curve {
  name: string;
  colour: string;
  x: number[];
  y: (number | null | undefined)[];
  key?: string;
  width?: number;
  dashed?: boolean;
}

type Row = (string | number)[];
