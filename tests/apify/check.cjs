// Apify's own libraries, as commands for the Actor's tests. Each prints JSON, or fails with the library's complaint.
const crypto = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { MemoryStorage } = require("@crawlee/memory-storage");
const { validateInputSchema, validateInputUsingValidator } = require("@apify/input_schema");
const { encryptInputSecrets } = require("@apify/input_secrets");
const validators = require("@apify/json_schemas");
const Ajv = require("ajv/dist/2019");

const project = path.join(__dirname, "../..");
const read = (/** @type {string} */ file) => JSON.parse(fs.readFileSync(path.join(project, ".actor", file), "utf8"));
const actor = read("actor.json");
const ajv = () => new Ajv({ strict: false, validateSchema: false });

/** @param {import("ajv").ValidateFunction} validate @param {unknown} value @param {string} name */
function check(validate, value, name) {
  if (!validate(value)) throw new Error(`${name}: ${JSON.stringify(validate.errors)}`);
}

/** @type {Record<string, (argument: string) => unknown>} */
const commands = {
  /** Checks every schema, and says how many there are. */
  schemas() {
    validateInputSchema(ajv(), read(actor.input));
    const files = [
      ["getActorSchemaValidator", "actor.json"],
      ["getOutputSchemaValidator", actor.output],
      ["getKeyValueStoreSchemaValidator", actor.storages.keyValueStore],
      ...Object.values(actor.storages.datasets).map((file) => ["getDatasetSchemaValidator", file]),
    ];
    for (const [validator, file] of files) check(validators[validator](), read(file), file);
    return files.length + 1;
  },

  /** An input as the platform hands it over: checked, with defaults filled in and secrets encrypted for a new key. */
  input(json) {
    const inputSchema = read(actor.input);
    const defaults = Object.entries(inputSchema.properties).filter(([, field]) => "default" in field);
    const input = { ...Object.fromEntries(defaults.map(([name, field]) => [name, field.default])), ...JSON.parse(json) };
    const errors = validateInputUsingValidator(ajv().compile(inputSchema), inputSchema, input);
    if (errors.length) throw new Error(JSON.stringify(errors));
    const passphrase = crypto.randomUUID();
    const { publicKey, privateKey } = crypto.generateKeyPairSync("rsa", { modulusLength: 2048 });
    const pem = privateKey.export({ type: "pkcs1", format: "pem", cipher: "des-ede3-cbc", passphrase });
    return { input: encryptInputSecrets({ input, inputSchema, publicKey }), key: btoa(pem), passphrase };
  },

  /** Reads a storage folder through Crawlee, checks each item against its dataset's schema, and counts them. */
  async storage(localDataDirectory) {
    const storage = new MemoryStorage({ localDataDirectory, persistStorage: true });
    const counts = {};
    for (const [name, file] of Object.entries(actor.storages.datasets)) {
      const { id } = await storage.datasets().getOrCreate(name);
      const { items } = await storage.dataset(id).listItems();
      const validate = ajv().compile(read(file).fields);
      for (const item of items) check(validate, item, name);
      counts[name] = items.length;
    }
    const { items } = await storage.keyValueStore("default").listKeys();
    return { counts, keys: items.map(({ key }) => key) };
  },
};

Promise.resolve(commands[process.argv[2]](process.argv[3])).then((result) => console.log(JSON.stringify(result)));
