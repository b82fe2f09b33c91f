- id: hubrules-validate
  name: hubrules validate
  description: Check forecasts and metadata against the hub's rules.
  entry: hubrules validate
  language: python
  files: (^|/)(model-output|model-metadata)/
  require_serial: true

- id: hubrules-lint
  name: hubrules lint
  description: Check the hub's config.
  entry: hubrules lint
  language: python
  files: (^|/)(hub\.json$|hub-config/)
  require_serial: true
