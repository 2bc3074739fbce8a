// Prints, as JSON, the Khronos validator's report on each file that is named.
const fs = require("fs");
const validator = require("gltf-validator");

const reports = process.argv
  .slice(2)
  .map((path) => validator.validateBytes(new Uint8Array(fs.readFileSync(path)), { uri: path }));
Promise.all(reports).then((all) => console.log(JSON.stringify(all)));
