// `npm run lint` copies the scripts of check.html to build/check.js, each line at its own number.
import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "max-len": ["error", { code: 120 }],
      "no-eval": "error",
      "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "outerHTML" }],
      "no-shadow": "error",
      // tsc finds unknown names, and knows those of the browser and of node.
      "no-undef": "off",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
