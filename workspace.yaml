load_from:
  - python_module:
      module_name: routeopt_pipelines.definitions
      location_name: routeopt
