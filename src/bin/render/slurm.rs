//! Wrappers of Slurm's commands.

use std::{
    env,
    ffi::OsStr,
    path::Path,
    process::{Command, Stdio},
};

use super::{Result, sbatch_options::SbatchOptions};

/// Slurm's own default for `MaxArraySize`, which every index of an array must be below.
const USUAL_ARRAY_SIZE: u32 = 1001;
/// The starts of the variables that would make a command see other jobs than ours, or change their shape.
const MISLEADING: [&str; 7] =
    ["SQUEUE_", "SCANCEL_", "SCONTROL_", "SLURM_CLUSTERS", "SBATCH_CLUSTERS", "SBATCH_ARRAY_INX", "SBATCH_WAIT"];

/// The jobs of one submission, which all have one name and are on one cluster.
pub struct Jobs {
    name: String,
    pub options: SbatchOptions,
    /// The numbers of those submitted so far.
    pub numbers: Vec<String>,
}

fn run(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let done =
        command.stdin(Stdio::null()).output().map_err(|cause| format!("cannot run Slurm's `{name}`: {cause}"))?;
    if !done.status.success() {
        return Err(format!("`{name}` failed: {}", String::from_utf8_lossy(&done.stderr).trim()).into());
    }
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

impl Jobs {
    pub fn new(name: String, options: SbatchOptions) -> Self {
        Self { name, options, numbers: Vec::new() }
    }

    /// Starts a command for the jobs' cluster.
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for (name, _) in env::vars_os() {
            if MISLEADING.iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes())) {
                command.env_remove(name);
            }
        }
        command.args(self.options.clusters.iter().map(|clusters| format!("--clusters={clusters}")));
        command
    }

    /// Returns the cluster's `MaxArraySize`.
    pub fn array_size(&self) -> Result<u32> {
        let config = run(self.command("scontrol").args(["show", "config"])).unwrap_or_default();
        let size =
            config.lines().find_map(|line| line.strip_prefix("MaxArraySize")?.split('=').nth(1)?.trim().parse().ok());
        Ok(Some(size.unwrap_or(USUAL_ARRAY_SIZE))
            .filter(|&size| size > 0)
            .ok_or("this cluster has job arrays turned off")?)
    }

    /// Submits a job. The user's options come first, so that `ours` prevail.
    pub fn submit(&mut self, ours: &[String], log: (&Path, &str), script: &Path, argument: u32) -> Result {
        let folder = log.0.to_str().filter(|text| !text.contains('\\'));
        let folder = folder.ok_or("Slurm cannot write logs in a folder whose name has a backslash or is not UTF-8")?;
        let logs = ["output", "error"].map(|stream| format!("--{stream}={}/{}", folder.replace('%', "%%"), log.1));
        let mut command = self.command("sbatch");
        command.arg("--requeue").args(&self.options.plain).args(["--parsable", "--open-mode=append"]);
        command.arg(format!("--job-name={}", self.name)).args(ours).args(logs);
        let printed = run(command.arg(script).arg(argument.to_string()))?;
        let mut lines = printed.lines().map(|line| line.split_once(';').unwrap_or((line, "")));
        let found = lines.rfind(|(number, _)| number.parse::<u64>().is_ok());
        let (number, cluster) =
            found.ok_or_else(|| format!("`sbatch` gave no job number, but `{}`", printed.trim()))?;
        self.numbers.push(number.to_owned());
        // Slurm picks one of a list of clusters, and the other jobs must follow this one there.
        if !cluster.trim().is_empty() {
            self.options.clusters = Some(cluster.trim().to_owned());
        }
        Ok(())
    }

    /// Returns the job or array number of each job or array task of that name that has not ended.
    pub fn queued(&self) -> Result<Vec<String>> {
        let flags = ["--noheader", "--all", "--array", "--format=%F", "--name", &self.name];
        // A line with its name may head each cluster's jobs.
        let printed = run(self.command("squeue").args(flags))?;
        Ok(printed.lines().map(str::trim).filter(|line| line.parse::<u64>().is_ok()).map(str::to_owned).collect())
    }

    /// Cancels the jobs with these numbers, if they have that name too.
    pub fn cancel(&self, numbers: &[String]) {
        if !numbers.is_empty() {
            // They may have ended already.
            let _ = run(self.command("scancel").arg(format!("--name={}", self.name)).args(numbers));
        }
    }

    /// Cancels what was submitted, including any job whose number `sbatch` did not tell.
    pub fn withdraw(&self) {
        let mut numbers = [self.queued().unwrap_or_default(), self.numbers.clone()].concat();
        numbers.sort();
        numbers.dedup();
        self.cancel(&numbers);
    }
}

/// Quotes words so that the shell takes them literally, whatever they hold. A space goes before each.
pub fn quoted(words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Vec<u8> {
    let quote = |word: &OsStr| {
        let pieces: Vec<&[u8]> = word.as_encoded_bytes().split(|&byte| byte == b'\'').collect();
        [&b" '"[..], &pieces.join(&br"'\''"[..]), b"'"].concat()
    };
    words.into_iter().flat_map(|word| quote(word.as_ref())).collect()
}
