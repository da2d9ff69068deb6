rule unread:
    """Stands in for all rules while the tables cannot be read, so that your own rules can make them."""
    output:
        f"{OUT}/{{result}}",
    log:
        f"{OUT}/logs/unread/{{result}}.log",
    wildcard_constraints:
        result=pipeline.any_result,
    localrule: True
    params:
        settings="unread",
    run:
        raise pipeline.fault
