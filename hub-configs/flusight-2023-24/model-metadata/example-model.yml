team_name: Example team
team_abbr: example
model_name: Example model
model_abbr: model
model_contributors:
  - name: Example team
    affiliation: None
    email: contact@example.org
license: CC0-1.0
designated_model: true
data_inputs: None. The numbers are made up.
methods: Log-normal quantiles around a made-up trend.
methods_long: This is an example of the format, and no forecast of anything.
ensemble_of_models: false
ensemble_of_hub_models: false
