mod stage_versions;
mod wiki;
