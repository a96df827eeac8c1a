"""Read and write the API's messages as JSON, proto text, dictionaries and message objects."""
