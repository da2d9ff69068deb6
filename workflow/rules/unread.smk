rule unread:
    """Stand in for all rules while the tables cannot be read, so that your own can make them."""
    output:
        f"{OUT}/{{result}}",
    log:
        f"{OUT}/logs/unread/{{result}}.log",
    wildcard_constraints:
        result=r"(cells|batches|parts|inputs|figures|tables)/.+|\w+\.(parquet|tex)|report\.html|(study|console)\.json",
    localrule: True
    params:
        settings="unread",
    run:
        raise pipeline.fault
