//! Models in the process, and their download.
#![cfg(feature = "local-models")]

use super::rig::*;
use crate::support::*;

fn local(config: Value) -> Value {
    json!({"embeddingsProvider": "Local", "embeddingsApiKey": null, "embeddingsConfig": config})
}

#[test]
#[ignore = "needs Qdrant or its stand-in, and a model from Hugging Face"]
fn the_default_model_gives_the_vectors_of_sentence_transformers() {
    let references: Value = serde_json::from_str(include_str!("fixtures/models.json")).unwrap();
    let texts: Vec<String> = serde_json::from_value(references["texts"].clone()).unwrap();
    let expected: Vec<Vec<f32>> = serde_json::from_value(references["vectors"].clone()).unwrap();
    let rig = Rig::new(0);
    rig.folder.write("items.json", Value::from_iter(texts.iter().map(|text| json!({"text": text}))).to_string());
    let mut command = rig.sync_command(local(json!(null)), &["--dataset", "items.json"]);
    Run::of(command.envs(std::env::vars().filter(|(name, _)| name.starts_with("HF_")))).exits(0);
    let vectors = rig.collection.vectors();
    texts.iter().zip(expected).for_each(|(text, expected)| assert!(dot(&vectors[text], &expected) > 0.9999, "{text}"));
}

/// The files of a BERT with no layers, whose words `a` and `b` are two directions, and whose window holds four words.
fn tiny_model() -> [(&'static str, Vec<u8>); 3] {
    let config = json!({
        "model_type": "bert", "hidden_size": 4, "intermediate_size": 4, "num_hidden_layers": 0,
        "num_attention_heads": 1, "hidden_act": "gelu",
    });
    let tokenizer = json!({
        "truncation": {"max_length": 3, "strategy": "LongestFirst", "stride": 0},
        "pre_tokenizer": {"type": "Whitespace"},
        "post_processor": {"type": "BertProcessing", "cls": ["?", 0], "sep": ["?", 0]},
        "model": {"type": "WordLevel", "vocab": {"?": 0, "a": 1, "b": 2}, "unk_token": "a"},
    });
    let tensors: [(&str, &[usize], &[f32]); 5] = [
        ("word_embeddings.weight", &[3, 4], &[0., 0., 0., 0., 1., -1., 0., 0., 0., 0., 1., -1.]),
        ("position_embeddings.weight", &[6, 4], &[0.; 24]),
        ("token_type_embeddings.weight", &[1, 4], &[0.; 4]),
        ("LayerNorm.weight", &[4], &[1.; 4]),
        ("LayerNorm.bias", &[4], &[0.; 4]),
    ];
    let (mut header, mut data) = (json!({}), Vec::new());
    for (name, shape, numbers) in tensors {
        let offsets = [data.len(), data.len() + size_of_val(numbers)];
        header[format!("embeddings.{name}")] = json!({"dtype": "F32", "shape": shape, "data_offsets": offsets});
        data.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }
    let header = header.to_string().into_bytes();
    let weights = [&(header.len() as u64).to_le_bytes()[..], &header, &data].concat();
    [
        ("config.json", config.to_string().into()),
        ("tokenizer.json", tokenizer.to_string().into()),
        ("model.safetensors", weights),
    ]
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_folders_model_reads_a_long_text_to_its_end_and_a_damaged_one_is_refused() {
    let (rig, text) = (Rig::new(0), "a a a a a a a a b b b b");
    let sync = || rig.sync_items(json!([{"url": "u", "text": text}]), local(json!({"model": "./model"})));
    let files = tiny_model();
    files.iter().for_each(|(name, bytes)| drop(rig.folder.write(&format!("model/{name}"), bytes)));
    sync().exits(0);
    assert!(dot(&rig.collection.vectors()[text], &[2., -2., 1., -1.].map(|x| x / 10_f32.sqrt())) > 0.9999);

    rig.folder.write("model/model.safetensors", &files[2].1[..files[2].1.len() - 1]);
    sync().exits(2).says("model.safetensors: it is cut short");
    rig.folder.write("model/modules.json", r#"[{"type": "sentence_transformers.models.Dense"}]"#);
    sync().exits(2).says("its Dense step is not supported");
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_model_is_downloaded_once_and_only_whole() {
    let (rig, hub) = (Rig::new(0), Site::new());
    let sync = |model: &str, text: &str| {
        rig.folder.write("items.json", json!({"url": "u", "text": text}).to_string());
        let mut command = rig.sync_command(local(json!({"model": model})), &["--dataset", "items.json"]);
        Run::of(command.env("HF_ENDPOINT", hub.url("")).env("HF_HOME", rig.folder.path().join("hf")))
    };
    let [config, tokenizer, (name, weights)] = tiny_model();
    for (name, bytes) in [config, tokenizer] {
        hub.set(&format!("/me/tiny/resolve/main/{name}"), Reply::text(bytes));
    }
    sync("me/other", "a").exits(2).says("me/other has no config.json");
    sync("me/tiny", "a").exits(2).says("me/tiny has no model.safetensors");
    hub.set(&format!("/me/tiny/resolve/main/{name}"), Reply::redirect("/blob"));
    hub.sequence("/blob", vec![Reply::text(weights.clone()).cut_off(), Reply::text(weights)]);
    sync("me/tiny", "a").exits(0).says("Downloading me/tiny");
    hub.forget_requests();
    sync("me/tiny", "b").exits(0).says("1 chunk of 1 token embedded");
    assert!(hub.requests().is_empty());
    assert_eq!(rig.folder.path().join("hf/sitemill").read_dir().unwrap().count(), 1);
}
