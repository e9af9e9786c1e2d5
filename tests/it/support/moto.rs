//! moto's stand-in for S3 and SQS, on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use super::{Run, python};

pub struct Moto {
    server: Child,
    pub url: String,
    log: Arc<Mutex<Vec<String>>>,
}

impl Moto {
    pub fn start() -> Self {
        let mut server =
            python().args(["-m", "moto.server", "-H", "127.0.0.1", "-p", "0"]).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(server.stderr.take().unwrap()).lines().map_while(Result::ok);
        let url =
            lines.find_map(|line| Some(line.split_once("Running on ")?.1.trim().to_owned())).expect("moto starts");
        let log = Arc::new(Mutex::new(Vec::new()));
        let kept = log.clone();
        std::thread::spawn(move || lines.for_each(|line| kept.lock().unwrap().push(line)));
        Self { server, url, log }
    }

    /// Points an AWS client here, with dummy credentials and no other place to look for real ones.
    pub fn direct<'c>(&self, command: &'c mut Command) -> &'c mut Command {
        command.env("AWS_ENDPOINT_URL", &self.url).envs([
            ("AWS_ACCESS_KEY_ID", "dummy"),
            ("AWS_SECRET_ACCESS_KEY", "dummy"),
            ("AWS_REGION", "us-east-1"),
            ("AWS_DEFAULT_REGION", "us-east-1"),
            ("AWS_EC2_METADATA_DISABLED", "true"),
        ])
    }

    /// Runs Python in which `s3` and `sqs` are boto3's clients, and returns what it prints.
    pub fn boto(&self, script: &str) -> String {
        Run::of(
            self.direct(
                python().args([
                    "-c",
                    &format!("import boto3\ns3, sqs = boto3.client('s3'), boto3.client('sqs')\n{script}"),
                ]),
            ),
        )
        .exits(0)
        .stdout
    }

    /// The server's line for each request so far.
    pub fn requests(&self) -> Vec<String> {
        self.log.lock().unwrap().clone()
    }
}

impl Drop for Moto {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}
