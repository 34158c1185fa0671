/*
description: >
  One row per distinct row of a followed folder or query, as the reader of users' files gives it.
  A row that cannot be used has the file and line that it came from. Rows `on_trial` are those of
  a file's first reading.
depends: [rows_as_read, places]
*/
SELECT r.*, p.file, p.line, p.on_trial
FROM rows_as_read AS r
LEFT JOIN places AS p ON p.source_row = r.row_numbers[1]
