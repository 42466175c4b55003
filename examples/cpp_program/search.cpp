// A simple evolutionary search on the test function ZDT1: mutate a random member of an archive
// of non-dominated solutions, and print each solution that joins it.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <iostream>
#include <iterator>
#include <numeric>
#include <random>
#include <string>
#include <vector>

struct Solution {
    std::vector<double> x;
    double f1, f2;
};

Solution evaluate(const std::vector<double>& x) {
    double g = 1 + 9 * std::accumulate(x.begin() + 1, x.end(), 0.0) / (x.size() - 1);
    return {x, x[0], g * (1 - std::sqrt(x[0] / g))};
}

bool weakly_dominates(const Solution& a, const Solution& b) { return a.f1 <= b.f1 && a.f2 <= b.f2; }

// One line, with the evaluations made so far. std::endl flushes it, so a kill cannot lose it.
void print(const Solution& solution, long evaluations) {
    std::cout << "{\"evaluations\": " << evaluations << ", \"solution\": {\"x\": [";
    for (size_t i = 0; i < solution.x.size(); ++i) std::cout << (i ? ", " : "") << solution.x[i];
    std::cout << "]}}" << std::endl;
}

// The number of variables, or 0 if the instance is not ZDT1. For more keys, use a JSON library.
size_t read_variables(const char* path) {
    std::ifstream file(path);
    std::string text{std::istreambuf_iterator<char>(file), {}}, key = "\"variables\":";
    size_t place = text.find(key);
    if (text.find("\"function\": \"zdt1\"") == text.npos || place == text.npos) return 0;
    return std::stoul(text.substr(place + key.size()));
}

int main(int count, char** arguments) {
    size_t variables = count == 6 ? read_variables(arguments[1]) : 0;
    if (variables < 2) {
        std::cerr << "usage: search ZDT1_INSTANCE SEED SECONDS EVALUATIONS SIGMA\n";
        return 2;
    }
    std::mt19937_64 random(std::stoull(arguments[2]));
    auto deadline =
        std::chrono::steady_clock::now() + std::chrono::duration<double>(std::stod(arguments[3]));
    long budget = std::stol(arguments[4]), evaluations = 1;
    std::normal_distribution<double> step(0, std::stod(arguments[5]));
    std::cout.precision(17);

    std::vector<Solution> archive{evaluate(std::vector<double>(variables, 0.5))};
    print(archive[0], evaluations);
    while (evaluations < budget && std::chrono::steady_clock::now() < deadline) {
        std::vector<double> x = archive[random() % archive.size()].x;
        double& gene = x[random() % variables];
        gene = std::clamp(gene + step(random), 0.0, 1.0);
        Solution child = evaluate(x);
        ++evaluations;
        auto beats_child = [&](const Solution& each) { return weakly_dominates(each, child); };
        auto is_beaten = [&](const Solution& each) { return weakly_dominates(child, each); };
        if (std::any_of(archive.begin(), archive.end(), beats_child)) continue;
        archive.erase(std::remove_if(archive.begin(), archive.end(), is_beaten), archive.end());
        archive.push_back(child);
        print(child, evaluations);
    }
    std::cout << "{\"evaluations\": " << evaluations << "}" << std::endl;
}
