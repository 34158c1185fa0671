load_from:
  - python_module:
      module_name: pvp_pipeline.definitions
      attribute: defs
      location_name: pvp_pipeline
