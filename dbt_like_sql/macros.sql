-- Names in one stored key. Character 31 parts them, so it is taken out of the names first.
CREATE MACRO join_names(names) AS
    array_to_string(list_transform(names, lambda n: replace(coalesce(n, ''), chr(31), ' ')), chr(31));

-- A team as people write it. Within a team, a pick whose own name holds a plus sign is quoted.
CREATE MACRO team_name(team) AS CASE
    WHEN contains(team, '+') AND contains(team, chr(31)) THEN array_to_string(
        list_transform(
            string_split(team, chr(31)), lambda n: if(contains(n, '+'), '"' || n || '"', n)
        ),
        '+'
    )
    ELSE replace(team, chr(31), '+')
END;

CREATE MACRO context_name(context) AS replace(context, chr(31), ' / ');

-- Text without the spaces around it, tabs and no-break spaces included.
-- Looking first is three times as fast as trimming every cell.
CREATE MACRO tidy(value) AS CASE
    WHEN regexp_matches(value::VARCHAR, '^[\s\xa0]|[\s\xa0]$')
        THEN trim(value::VARCHAR, ' ' || chr(9) || chr(10) || chr(13) || chr(160))
    ELSE value::VARCHAR
END;

-- Full-width letters, digits and signs as plain ones.
CREATE MACRO narrow(text) AS CASE
    WHEN strlen(text) = length(text) THEN text
    ELSE trim(translate(
        text,
        '　！＂＃＄％＆＇（）＊＋，－．／０１２３４５６７８９：；＜＝＞？＠ＡＢＣＤＥＦＧＨＩＪＫＬＭＮＯＰＱＲＳＴＵＶＷＸＹＺ［＼］＾＿｀ａｂｃｄｅｆｇｈｉｊｋｌｍｎｏｐｑｒｓｔｕｖｗｘｙｚ｛｜｝～',
        ' !"#$%&''()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~'
    ))
END;

-- Log odds as win value above an even game: 0.03 is three points.
CREATE MACRO win_edge(log_odds) AS 1 / (1 + exp(-log_odds)) - 0.5;

-- The level a match was played at: its bracket where brackets are numbers, else its mean skill.
CREATE MACRO match_level(numbered, bracket, skill_a, skill_b) AS
    if(numbered, TRY_CAST(bracket AS DOUBLE), (skill_a + skill_b) / 2);

-- A list with one item for each pick, put in the order of the sorted picks.
CREATE MACRO in_pick_order(items, picks) AS list_select(items, list_grade_up(picks));

-- A number for each pick's player, or 0 if unknown. One id for a whole side fills all its seats.
CREATE MACRO seated_players(players, picks) AS CASE WHEN players IS NOT NULL THEN
    list_transform(
        CASE
            WHEN len(picks) = 1 THEN players[:1]
            WHEN len(players) = 1 THEN list_resize(players, len(picks), players[1])
            ELSE in_pick_order(players, picks)
        END,
        lambda player: coalesce((md5_number_lower(nullif(player, '')) >> 1)::BIGINT, 0)
    )
END;

-- A numeric column with gaps is often saved with decimals: 81.0 is the player 81.
CREATE MACRO player_id(id) AS
    CASE WHEN ends_with(id, '.0') AND regexp_full_match(id, '-?\d+\.0') THEN id[:-3] ELSE id END;

CREATE MACRO may_be_list(cell) AS
    ends_with(cell, ']') OR ends_with(cell, '}') OR (ends_with(cell, ')') AND cell[1] IN ('(', 'c'));

-- A list as JSON, Python, NumPy, R or PostgreSQL writes it, as its items, each after character 31.
-- Other text in brackets, such as [TAG] or (none), is a name.
CREATE MACRO as_list(cell) AS CASE
    WHEN regexp_full_match(cell, '\[\s*\]') THEN ''
    WHEN regexp_full_match(cell, '(?s)\[\s*["\dn-].*\]') AND json_valid(cell)
        THEN chr(31) || join_names(json_extract_string(cell, '$[*]'))
    WHEN regexp_full_match(
        cell, '(\[|c?\(|\{)\s*((\x27([^\x27\\]|\\.)*\x27|"([^"\\]|\\.)*"|None|nan)[\s,]*)+[\])}]'
    ) AND regexp_matches(cell, '["\x27]') THEN chr(31) || join_names(list_transform(
        regexp_extract_all(cell, '\x27([^\x27\\]|\\.)*\x27|"([^"\\]|\\.)*"|None|nan'),
        lambda item: if(item IN ('None', 'nan'), '', regexp_replace(item[2:-2], '\\(.)', '\1', 'g'))
    ))
    WHEN regexp_full_match(cell, '[\[(]\s*\d+([\s,]+\d+)+,?\s*[\])]')
        THEN chr(31) || join_names(regexp_extract_all(cell, '\d+'))
    WHEN regexp_full_match(cell, '\[[^\[\]{}]+,[^\[\]{}]+\]|\{[^\[\]{}:]+,[^\[\]{}:]+\}')
        THEN chr(31) || join_names(
            list_transform(string_split(cell[2:-2], ','), lambda item: trim(item, ' "' || chr(39)))
        )
    ELSE cell
END;

-- Whether an id, such as ann-vs-bob, is made from a player's name. Numbers match by chance.
CREATE MACRO names_a_player(id, players) AS CASE WHEN regexp_matches(id, '\pL') THEN
    len(list_filter(players, lambda player: CASE
        WHEN length(player) > 2 AND contains(id, player) THEN regexp_matches(player, '\pL')
    END)) > 0
END;
