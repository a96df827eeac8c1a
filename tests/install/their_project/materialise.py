"""Run the user's job and ours from the merged definitions, and print what came of them."""

import json

import dagster as dg

from pipelines.definitions import defs, shelf

dg.Definitions.validate_loadable(defs)
with dg.instance_for_test({"telemetry": {"enabled": False}}) as instance:
    instance.add_dynamic_partitions("routeopt_regions", ["north"])
    partition = dg.MultiPartitionKey({"date": "2027-03-15", "region": "north"})
    defs.resolve_job_def("plan_routes").execute_in_process(instance=instance)
    ours = defs.resolve_job_def("routing__plan_routes").execute_in_process(
        instance=instance, partition_key=partition
    )
made = [event.asset_key.to_user_string() for event in ours.get_asset_materialization_events()]
print(json.dumps({"ours": made, "theirs": shelf.values}))
