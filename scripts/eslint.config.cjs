const browser = { document: "readonly", Option: "readonly", addEventListener: "readonly" };

module.exports = [require("@eslint/js").configs.recommended, { languageOptions: { sourceType: "script", globals: browser } }];
