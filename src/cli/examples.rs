//! What `--help` ends with.

pub(super) const PROGRAM: &str = "\
Examples:
  thalweg new scour --from weir-scour
  thalweg check scour
  thalweg run scour

Exit codes: 0 done, 2 bad input, 3 the run failed, 4 out of tolerance, 130 interrupted";

pub(super) const NEW: &str = "\
Examples:
  thalweg new --list
  thalweg new scour --from flume-scour";

pub(super) const CHECK: &str = "\
Examples:
  thalweg check scour
  thalweg check scour --set domain.refine=2";

pub(super) const RUN: &str = "\
Examples:
  thalweg run scour
  thalweg run scour --resume --set time.end=6
  thalweg run scour --set \"particles.bed.diameter=3 mm\" --output scour/fine";

pub(super) const COMPARE: &str = "\
Examples:
  thalweg compare scour/results measured.csv --sample bed
  thalweg compare scour/results depths.csv --sample bed --scale -1 --offset \"40 mm\" --tolerance \"3 mm\"";

pub(super) const REPORT: &str = "\
Example:
  thalweg report scour/results";

pub(super) const SWEEP: &str = "\
Examples:
  thalweg sweep scour --vary \"particles.bed.diameter=4 mm,5 mm\" --vary seed=1,2
  thalweg sweep scour --vary domain.refine=1,1.4,2 --output scour/meshes";

pub(super) const VALIDATE: &str = "\
Example:
  thalweg validate validation --reference measurements";

pub(super) const SCHEMA: &str = "\
Example:
  thalweg schema > case.schema.json

An editor with Taplo or Even Better TOML finds it by a first line of `#:schema ./case.schema.json`.";

pub(super) const COMPLETIONS: &str = "\
Examples:
  source <(thalweg completions bash)
  thalweg completions fish > ~/.config/fish/completions/thalweg.fish";
