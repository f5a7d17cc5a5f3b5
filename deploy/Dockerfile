# From the repository's root: docker build -f deploy/Dockerfile -t radialopf:0.1.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
# npm fetches the map library.
RUN apt-get update && apt-get install -y --no-install-recommends npm
WORKDIR /source
COPY . .
# One runtime only, as DuckDB ships a large native library for each.
RUN dotnet publish src/RadialOpf.Cli -c Release --use-current-runtime --no-self-contained -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
# All that a node writes outside its storage is scratch, so the root file system can be read-only.
ENV HOME=/tmp
WORKDIR /tmp
USER 1654
EXPOSE 8080
ENTRYPOINT ["dotnet", "/app/radialopf.dll"]
CMD ["--help"]
