init-settings-head = Settings of deltakw. To change a default, remove the # before its key.
init-settings = Settings: { $path }, with rules = "in-force"
init-in-use = Settings: { $path }. The home is in use, so its rules are left as they were.
init-kept = Settings: { $path } is there already, and is left as it is.
init-inbox = Inbox: { $path }, with a folder for each area
init-templates = Templates: { $path }; { $made } made, { $kept } left as they were
init-file = template
init-holds = what it holds
init-next = Fill in the templates you need, save them and your other files in the inbox, and then:
