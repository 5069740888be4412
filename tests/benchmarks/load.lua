-- Chooses wrk's requests. Arguments: a pattern, a number of objects, and a seed.
local BROWSER = {
  ["User-Agent"] = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/130.0 Safari/537.36",
  ["Accept"] = "image/avif,image/webp,image/apng,image/*,*/*;q=0.8",
  ["Accept-Encoding"] = "gzip, deflate, br",
  ["Accept-Language"] = "en-GB,en;q=0.9",
  ["Referer"] = "http://www.example.org/index.html",
  ["Sec-Fetch-Dest"] = "image",
  ["Sec-Fetch-Mode"] = "no-cors",
}

function init(arguments)
  local pattern, objects, seed = arguments[1], tonumber(arguments[2]), tonumber(arguments[3])
  if pattern == "one" then return end

  math.randomseed(seed)
  local asked = 0
  local choose = ({
    each = function() return asked % objects end,
    new = function() return seed .. "-" .. asked end,
    -- New objects again, but each is asked for a second time a little later.
    twice = function() return seed .. "-" .. math.floor(asked / 2) - asked % 2 * 100 end,
    uniform = function() return math.random(objects) - 1 end,
    -- The chance of an object is inversely proportional to its rank.
    zipf = function() return math.floor((objects + 1) ^ math.random()) - 1 end,
  })[pattern]

  for name, value in pairs(BROWSER) do wrk.headers[name] = value end
  local before, after = wrk.format(nil, wrk.path .. "/images/@.png"):match("^(.-)@(.*)$")
  request = function()
    asked = asked + 1
    return before .. choose() .. after
  end

  if pattern == "each" then
    -- wrk drops its first request, and cannot end early by itself. The surplus lets the last ones finish.
    local left = objects + 256
    response = function(status)
      left = left - 1
      if status ~= 200 then
        io.stderr:write("a request was answered with " .. status .. "\n")
        os.exit(1)
      elseif left == 0 then
        print("filled")
        os.exit(0)
      end
    end
  end
end

function done(summary, latency)
  local errors = 0
  for _, count in pairs(summary.errors) do errors = errors + count end
  print(string.format("%d %d %d %d", summary.requests, summary.duration, latency:percentile(99), errors))
end
