store-stale = stale: inputs have changed since this was worked out ({ NAME($inputs) }), so run it again
