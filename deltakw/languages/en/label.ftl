label-24-slots = every day has only slots 1 to 24, so the rows seem to be hourly. Give each row its times, as in 09:00-10:00.
label-converted = the times are in the zone { $zone }, and are converted to Japan time
label-end-day = a period ends at 0:00 of its 終了日, so that day is not included
label-ends = the times are read as each slot's end
label-far-apart = the rows are { FORMAT($hours, as: "g") } hours apart, so their energy may be that of the whole step. Give a row for each 30-minute slot, or write the unit as kWh per slot.
label-gaps = { $column } has days with values on the hour only, from line { FORMAT($line, as: "d") }; read as 30-minute energy with gaps, not hourly
label-hourly-day = the values of this day seem to be hourly energy, among half-hourly rows. Give hourly values in a file of their own, or write the unit as kWh per slot.
label-lone-end = the time is an interval's end, and one time alone does not give its length. Give the interval's start.
label-many-rows = rows that are not labelled by the starts of 30-minute slots are past their limit of { $limit }. Split the file.
label-may-be-ends = the times are read as the slots' starts, but may be ends; name the column start_time or end_time to settle it
label-named-zone = the name has a time zone, but Japan time is read. State it in the time column's header, as in timestamp (UTC) or timestamp (JST).
label-not-slots = the row covers { FORMAT($minutes, as: ",g") } minutes, not 30-minute slots. Give a row for each 30-minute slot.
label-on-the-hour = the rows are hourly, so the slots at half past have no value
label-own-zone = the time zone on line { FORMAT($line, as: "d") } is taken for that line's own, not the rows'
label-published-zone = the line names another time zone than Japan's, which this layout is always in. Remove the line, or give the rows in the product's own format.
label-sample-ends = the times are the ends of { FORMAT($seconds, as: "d") } s intervals; read by their starts
label-spread = the rows are { $hours ->
        [1] hourly
       *[other] up to { FORMAT($hours, as: "g") } hours long
    }: each 30-minute slot gets its row's mean
label-starts = the times are read as each slot's start
label-to-24 = the times run to 24:00 as ends do, but are read as given; name the column start_time or end_time to settle it
label-two-rows = two rows an hour apart are read as 30-minute energy, not hourly
label-zone = { $text } { $cause }. State it in the time column's header, as in timestamp (UTC) or timestamp (JST).
label-zone-differs = names another time zone than line { FORMAT($line, as: "d") }
label-zone-two = names two time zones
label-zone-unknown = names a time zone that is not known
label-zone-unsure = names a time zone that may or may not be that of the rows
